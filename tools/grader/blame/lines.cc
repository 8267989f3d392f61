#include "tools/grader/blame/lines.h"

#include <fmt/core.h>
#include <algorithm>

#include "golden/replay/ending.h"
#include "support/files.h"
#include "support/text.h"
#include "tools/driver/wire.h"
#include "tools/grader/result.h"
#include "tools/submission/code_map.h"
#include "tools/submission/driver_session.h"
#include "tools/submission/locate.h"
#include "tools/submission/object.h"
#include "tools/submission/program.h"
#include "tools/submission/source_line.h"

namespace buddylab {
namespace {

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
      return "It crashed here, in " + function + ".";
  }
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

void blame_function(std::vector<BlamedLine>& lines, const Program& program,
                    const std::string& function, const std::string& why) {
  for (const Object& object : program.objects()) {
    if (program.interface().symbol_of(function, object.defined).empty()) continue;
    blame(lines, program.sources(), locate_definitions(object, {function})[0].line, why);
  }
}

void blame_backtrace(std::vector<BlamedLine>& lines, const Program& program,
                     const CallProfile& profile, const Ending& ending) {
  const CodeMap& code = *program.instrument();
  std::string callee;
  for (const wire::Event& frame : profile) {
    if (frame.kind != wire::Event::Kind::kStackFrame) continue;
    const std::optional<SourceLine> line = code.line_at(frame.code);
    const std::string function = code.function_at(frame.code);
    // After the instruction that crashed comes the last hook before it, in the same function.
    if (!line || (function == callee && !is_runaway_recursion(profile))) continue;
    blame(lines, program.sources(), *line,
          callee.empty() ? why_stopped(profile, ending, function)
          : callee == function
              ? fmt::format("{} calls itself here, and was {} calls deep.", function, frame.size)
              : fmt::format("{} called {} here.", function, callee));
    callee = function;
  }
}

bool is_runaway_recursion(const CallProfile& profile) {
  constexpr std::uint32_t kDeeperThanAnyHeap = 10'000;
  return !profile.empty() && profile.back().kind == wire::Event::Kind::kStackFrame &&
         profile.back().size > kDeeperThanAnyHeap;
}

}  // namespace buddylab
