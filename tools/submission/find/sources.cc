#include "tools/submission/find/sources.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <set>
#include <tuple>

#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/find/constant_bounds.h"
#include "tools/submission/find/outline.h"

namespace buddylab {
namespace {

namespace fs = std::filesystem;

bool has_extension(std::string_view path, std::initializer_list<std::string_view> extensions) {
  return std::ranges::count(extensions, extension_of(path)) > 0;
}

std::string repair_header(const std::string& students_header, const std::string& course_header) {
  const Outline found = outline(students_header);
  if (!found.has_code) return students_header + "\n" + course_header;
  if (!found.functions.contains("virtual_sbrk")) return students_header;
  std::string includes;
  for (const std::string_view line : split_lines(students_header)) {
    if (trim(line).starts_with("#include")) includes += std::string(line) + "\n";
  }
  return includes + course_header;
}

}  // namespace

bool is_cxx(std::string_view path) {
  return path.ends_with(".C") || has_extension(path, {".cc", ".cpp", ".cxx", ".c++"});
}
bool is_source(std::string_view path) { return extension_of(path) == ".c" || is_cxx(path); }
bool is_header(std::string_view path) {
  return has_extension(path, {".h", ".hh", ".hpp", ".hxx", ".inc", ".inl", ".ipp", ".tpp", ".def"});
}

bool is_untouched_starter(std::string_view text, const Interface& interface) {
  const Outline found = outline(text);
  // A course may have students write `free`, and rename it with a macro.
  const std::string free =
      found.functions.contains("free") ? "free" : unqualified(interface.roles.free);
  const bool never_frees = interface.adapter && found.functions.contains(free) &&
                           !found.working_functions.contains(free);
  return found.functions.contains(interface.telling_function()) &&
         (found.working_functions.empty() || never_frees);
}

std::vector<std::string> other_allocators(const Files& files, const std::string& entry,
                                          const Interface& interface) {
  std::vector<std::string> others;
  for (const auto& [path, text] : files) {
    const bool is_copy = files.contains(entry) && text == files.at(entry);
    if (is_source(path) && !is_copy &&
        (interface.is_entry(path) ||
         outline(text).functions.contains(interface.telling_function())))
      others.push_back(path);
  }
  return others;
}

std::string find_entry(const Files& files, const Interface& interface) {
  std::vector<std::string> candidates = other_allocators(files, "", interface);
  const auto prefer = [&](const auto& is_better) {
    if (std::ranges::any_of(candidates, is_better))
      std::erase_if(candidates, std::not_fn(is_better));
  };
  prefer([&](const std::string& path) { return !is_untouched_starter(files.at(path), interface); });
  prefer([&](const std::string& path) { return interface.is_entry(path); });
  // The only source there is gets compiled, so that the compiler can say what is wrong with it.
  const auto has_source = [](const auto& file) { return is_source(file.first); };
  if (candidates.empty() && std::ranges::count_if(files, has_source) == 1)
    return std::ranges::find_if(files, has_source)->first;
  if (candidates.empty()) {
    throw BuildError(fmt::format("The submission has no {}.c, and no other source file defines {}.",
                                 interface.entry, interface.telling_function()));
  }
  std::ranges::stable_sort(candidates, {},
                           [](const std::string& path) { return folder_distance("", path); });
  for (const std::string& other : candidates) {
    if (files.at(other) == files.at(candidates[0])) continue;
    throw AmbiguousSubmission(
        fmt::format("The submission has two different allocators, {} and {}. Hand in only the one "
                    "to be graded.",
                    candidates[0], other));
  }
  return candidates[0];
}

std::size_t folder_distance(std::string_view from, std::string_view to) {
  const fs::path way = fs::path("/" + folder_of(to)).lexically_relative("/" + folder_of(from));
  return way == "." ? 0 : std::distance(way.begin(), way.end());
}

std::vector<std::string> header_folders(const Files& files, const std::string& entry) {
  constexpr std::size_t kMostHeaderFolders = 32;
  std::set<std::tuple<std::size_t, bool, std::string>> ranked;
  for (const auto& [path, text] : files) {
    if (!is_header(path)) continue;
    ranked.emplace(folder_distance(entry, path),
                   !lower(name_of(folder_of(path))).starts_with("inc"), folder_of(path));
  }
  std::vector<std::string> folders;
  for (const auto& [distance, unusual, folder] : ranked) {
    if (folders.size() < kMostHeaderFolders) folders.push_back(folder);
  }
  folders.emplace_back();
  return folders;
}

Files repair_sources(const Files& files, const Interface& interface) {
  Files repaired;
  std::multimap<std::string, std::string> spellings;
  for (const auto& [path, text] : files) {
    if (!is_source(path) && !is_header(path)) continue;
    const auto course_header = interface.headers.find(lower(name_of(path)));
    repaired[path] = course_header == interface.headers.end()
                         ? with_constant_bounds(text)
                         : repair_header(text, course_header->second);
  }
  std::set<std::string> included;
  for (const auto& [path, text] : repaired) {
    spellings.emplace(lower(name_of(path)), path);
    for (const std::string& name : outline(text).includes) included.insert(name);
  }
  // An include that matches a file only if case is ignored gets a file that forwards to it.
  const auto forward = [&](const fs::path& from, const fs::path& to) {
    if (repaired.size() >= 2 * files.size() + 8) return;
    const fs::path way = ("/" / to).lexically_relative("/" / from.parent_path());
    repaired.try_emplace(from, "#include \"" + way.string() + "\"\n");
  };
  for (const std::string& name : included) {
    const std::string folded = lower(name_of(name));
    const auto [first, last] = spellings.equal_range(folded);
    for (auto match = first; match != last; ++match) {
      const std::string& path = match->second;
      forward(("/" + lower(path)).ends_with("/" + lower(name))
                  ? path.substr(0, path.size() - name.size()) + name
                  : fs::path(path).replace_filename(name_of(name)).string(),
              path);
    }
    if (first == last && name == name_of(name) && name != folded &&
        interface.headers.contains(folded)) {
      repaired.try_emplace(name, interface.headers.at(folded));
    }
  }
  return repaired;
}

}  // namespace buddylab
