#include "tools/grader/findings/lines.h"

#include <fmt/core.h>
#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/driver/wire.h"
#include "tools/submission/build/compiler_messages.h"
#include "tools/submission/find/c_tokens.h"
#include "tools/submission/inspect/locate.h"
#include "tools/submission/inspect/object.h"

namespace buddylab {
namespace {

std::string describe_bad_address(const CallProfile& profile) {
  constexpr std::uint64_t kNearNull = 256;
  const auto crash = std::ranges::find_if(profile, [](const wire::Event& event) {
    return event.kind == wire::Event::Kind::kStackFrame && event.detail == 1;
  });
  return crash != profile.end() && crash->address < kNearNull
             ? " It follows a pointer that is NULL, or nearly."
             : "";
}

std::string why_stopped(const CallProfile& profile, const Ending& ending,
                        const std::string& function) {
  if (is_runaway_recursion(profile)) return "The stack ran out here, in " + function + ".";
  switch (ending.kind) {
    case Ending::Kind::kExited:
      return "The program was ended here, in " + function + ".";
    case Ending::Kind::kTimedOut:
    case Ending::Kind::kFlooded:
      return "The call was still going round here, in " + function + ", when it was stopped.";
    default:
      return "It crashed here, in " + function + "." + describe_bad_address(profile);
  }
}

// The first line of `file` that looks like the start of the function's definition, or else line 0.
SourceLine head_of(const std::string& function, const std::string& file, const Files& sources) {
  const Pattern head(("^(\\S.*\\W)?" + function + "\\s*\\([^;]*(\\{.*)?$").c_str());
  const std::vector<std::string_view> text = split_lines(sources.at(file));
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (!text[i].starts_with('/') && head.search(text[i]))
      return {file, static_cast<unsigned>(i + 1)};
  }
  return {file};
}

}  // namespace

std::string_view text_of(const Files& sources, const SourceLine& line) {
  const auto source = sources.find(line.file);
  if (source == sources.end()) return {};
  const std::vector<std::string_view> text = split_lines(source->second);
  return line.number == 0 || line.number > text.size() ? std::string_view() : text[line.number - 1];
}

void blame(std::vector<BlamedLine>& lines, const Files& sources, const SourceLine& line,
           const std::string& why) {
  constexpr std::size_t kLongestText = 240;
  const std::string file = printable(line.file);
  const auto is_same = [&](const BlamedLine& other) {
    return other.file == file && other.line == line.number;
  };
  if (lines.size() == kMostBlamedLines || std::ranges::any_of(lines, is_same)) return;
  const std::string_view text = text_of(sources, line);
  if (text.empty()) return;
  lines.push_back({file, line.number, excerpt(why, 300), excerpt(trim(text), kLongestText)});
}

void blame_first(std::vector<BlamedLine>& lines, const Files& sources, const SourceLine& line,
                 const std::string& why) {
  const std::vector<BlamedLine> others = std::exchange(lines, {});
  blame(lines, sources, line, why);
  for (const BlamedLine& other : others) blame(lines, sources, {other.file, other.line}, other.why);
}

void blame_definitions(std::vector<BlamedLine>& lines, const Files& sources,
                       const SourceLine& use) {
  std::vector<std::string_view> unset = c_tokens(text_of(sources, use));
  // A brace in the first column ends the function before.
  for (SourceLine line = use; line.number-- > 1 && !text_of(sources, line).starts_with('}');) {
    const std::vector<std::string_view> tokens = c_tokens(text_of(sources, line));
    const auto sign = std::ranges::find_first_of(tokens, std::array{"=", "+="});
    if (sign == tokens.begin() || sign == tokens.end() || !is_word(sign[-1]) ||
        std::erase(unset, sign[-1]) == 0)
      continue;
    blame(lines, sources, line,
          fmt::format("This sets {}, which line {} uses.", sign[-1], use.number));
  }
}

std::vector<BlamedLine> line_of_function(const Program& program, const std::string& function,
                                         const std::string& why) {
  std::vector<BlamedLine> lines;
  for (const Object& object : program.objects()) {
    if (program.interface().symbol_of(function, object.defined).empty()) continue;
    // Another class may have a member of the same name, so that of a member is looked for as text.
    if (function == unqualified(function))
      blame(lines, program.sources(), locate_definitions(object, {function})[0].line, why);
    // Of a function that was inlined, the debug information may know only its declaration.
    if (lines.empty())
      blame(lines, program.sources(), head_of(function, object.source, program.sources()), why);
  }
  return lines;
}

std::vector<BlamedLine> lines_of_errors(const Files& sources, std::string_view messages) {
  std::vector<BlamedLine> lines;
  for (const SourceLine& line : error_lines(messages))
    blame(lines, sources, line, "The build stopped at an error here.");
  return lines;
}

void blame_backtrace(std::vector<BlamedLine>& lines, const Program& program,
                     const CallProfile& profile, const Ending& ending) {
  std::string callee;
  for (const auto& [line, function, length] : stack_of(profile, *program.instrument())) {
    blame(lines, program.sources(), line,
          callee.empty()       ? why_stopped(profile, ending, function)
          : callee == function ? fmt::format("{} calls itself here, and was {} calls deep.",
                                             function, depth_of_stop(profile))
                               : fmt::format("{} called {} here.", function, callee));
    callee = function;
  }
}

}  // namespace buddylab
