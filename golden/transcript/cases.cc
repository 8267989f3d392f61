#include "golden/transcript/cases.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "golden/trace/trace.h"
#include "support/error.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/encoding.h"
#include "support/text/text.h"

namespace buddylab {

namespace fs = std::filesystem;

Files read_suite_files(const std::string& folder, std::vector<std::string>* passed_over) {
  constexpr std::string_view kExtensions[] = {".trace", ".expected", ".rep", ".script", ".in",
                                              ".toml",  ".md",       ".c",   ".h",      ".cc",
                                              ".hh",    ".cpp",      ".hpp", ".answers"};
  Files files;
  std::error_code absent;
  try {
    for (auto entry = fs::recursive_directory_iterator(folder); entry != end(entry); ++entry) {
      const std::string path = entry->path().lexically_relative(folder);
      std::string name = extension_of(path) == ".txt" ? path.substr(0, path.rfind('.')) : path;
      if (lower(name) == "task.md") name = "TASK.md";
      const bool is_second_copy = name != path &&
                                  (files.contains(name) || fs::exists(fs::path(folder) / name)) &&
                                  !fs::equivalent(entry->path(), fs::path(folder) / name, absent);
      if (is_hidden_or_metadata(path)) entry.disable_recursion_pending();
      if (entry->is_directory() || (is_hidden_or_metadata(path) && lower(path) != ".rubric.toml"))
        continue;
      if (std::ranges::count(kExtensions, extension_of(name)) > 0 && !is_second_copy &&
          !path.starts_with('.')) {
        files[name] = read_file(entry->path());
      } else if (passed_over != nullptr) {
        passed_over->push_back(path);
      }
    }
  } catch (const fs::filesystem_error& error) {
    throw InputError(fmt::format("{}: cannot read the suite: {}", folder, error.code().message()));
  }
  return files;
}

std::vector<Case> parse_cases(const Files& files, const std::string& folder) {
  // Either file of a pair may have been renamed to another letter case.
  std::map<std::string, std::string> by_lower_case;
  for (const auto& [path, bytes] : files) by_lower_case[lower(path)] = path;

  std::vector<Case> cases;
  for (const auto& [path, bytes] : files) {
    if (extension_of(path) != ".trace") continue;
    Case& added = cases.emplace_back();
    added.name = fs::path(path).replace_extension();
    added.trace = parse_trace(bytes, fs::path(folder) / path);
    std::string expected = added.name + ".expected";
    if (!files.contains(expected) && by_lower_case.contains(lower(expected))) {
      expected = by_lower_case.at(lower(expected));
    }
    added.expected_path = fs::path(folder) / expected;
    if (files.contains(expected)) added.expected = decode_text(files.at(expected));
  }
  return cases;
}

}  // namespace buddylab
