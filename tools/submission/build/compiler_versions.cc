#include "tools/submission/build/compiler_versions.h"

#include <fmt/core.h>
#include <algorithm>
#include <charconv>
#include <cstddef>
#include <set>
#include <stdexcept>
#include <utility>

#include "support/files/temp_folder.h"
#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/submission/find/c_tokens.h"

namespace buddylab {
namespace {

constexpr int kOldestGcc = 10;

int ask_for_version(const Sandbox& sandbox) {
  const std::optional<std::string> gcc = find_program("gcc");
  if (!gcc) throw std::runtime_error("gcc is not installed");
  const TempFolder folder;
  std::string said;
  sandbox.run({.role = Job::Role::kCompiler,
               .arguments = {*gcc, "-dumpversion"},
               .folder = "/",
               .scratch = folder.path(),
               .watcher = [&](std::string_view piece) {
                 said += piece;
                 return Job::Reaction();
               }});
  int version = 0;
  std::from_chars(said.data(), said.data() + said.size(), version);
  if (version < kOldestGcc)
    throw std::runtime_error(
        fmt::format("{} gives its version as \"{}\", but gcc {} or later is needed", *gcc,
                    excerpt(trim(said), 40), kOldestGcc));
  return version;
}

}  // namespace

int gcc_version(const Sandbox& sandbox) {
  static const int version = ask_for_version(sandbox);
  return version;
}

std::vector<std::string> levelling_flags(int version, bool cxx) {
  std::vector<std::string> flags = {cxx ? "-std=gnu++17" : "-std=gnu17",
                                    "-fcommon",
                                    "-fno-stack-protector",
                                    "-fno-stack-clash-protection",
                                    "-fcf-protection=none",
                                    "-U_FORTIFY_SOURCE"};
  // Version 14 made errors of several warnings, such as that for a call of an undeclared function.
  if (!cxx && version >= 14) flags.emplace_back("-fpermissive");
  // From version 13, unoptimised C++ traps at the end of a function that lacks its return.
  if (cxx && version >= 13) flags.emplace_back("-fno-unreachable-traps");
  return flags;
}

std::vector<std::string> forgotten_include_flags() {
  std::vector<std::string> flags;
  for (const char* const header : {"algorithm", "cstdint", "cstdlib", "limits", "utility"})
    flags.insert(flags.end(), {"-include", header});
  return flags;
}

std::optional<std::string> with_statements_after_labels(std::string_view messages,
                                                        const std::string& name, std::string text) {
  static const Pattern error(R"((.*):(\d+):(\d+): error: (a label can only be|label at end of).*)");
  const std::vector<std::string_view> lines = split_lines(text);
  const std::vector<std::string_view> tokens = c_tokens(text);
  std::set<std::size_t, std::greater<>> label_ends;
  for (const std::string_view message : split_lines(messages)) {
    const auto parts = error.match(message);
    if (!parts || (*parts)[1] != name) continue;
    const std::size_t line = std::stoul((*parts)[2]);
    if (line == 0 || line > lines.size()) continue;
    // The one error points to the declaration, and the other to the label.
    const char* const place =
        lines[line - 1].data() + std::min(std::stoul((*parts)[3]), lines[line - 1].size()) - 1;
    const bool is_at_declaration = (*parts)[4].starts_with("a ");
    const char* colon = nullptr;
    for (const std::string_view token : tokens) {
      if (is_at_declaration ? token.data() >= place : colon >= place) break;
      if (token == ":") colon = token.data();
    }
    if (colon != nullptr) label_ends.insert(colon + 1 - text.data());
  }
  for (const std::size_t end : label_ends) text.insert(end, ";");
  return label_ends.empty() ? std::nullopt : std::optional(std::move(text));
}

}  // namespace buddylab
