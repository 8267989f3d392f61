// A step that is missing writes nothing, and so leaves no trail. But it is most often beside the
// write that the trail does lead to, or in code that has not run before.
#include "tools/grader/history/clues.h"

#include <fmt/core.h>
#include <algorithm>
#include <iterator>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "tools/submission/inspect/code_map.h"

namespace buddylab {
namespace {

using Access = History::Access;

constexpr int kWeakClue = 1;
constexpr int kStrongClue = 2;

// The function of each line that a call ran.
std::map<SourceLine, std::string> lines_run_by(const Recording& recording, std::size_t call) {
  const CodeMap& code = *recording.program->instrument();
  std::map<SourceLine, std::string> lines;
  for (const wire::Event& event : recording.calls[call].events) {
    if (event.kind != wire::Event::Kind::kBasicBlock) continue;
    for (const SourceLine& line : code.lines_of_basic_block(event.code))
      lines[line] = code.function_at(event.code);
  }
  return lines;
}

// This is what happens when a block is too small for its links.
bool puts_link_over_new_size(const History& history, const Access& write) {
  const auto is_link = [&](std::uint64_t value) { return value == 0 || history.is_address(value); };
  if (write.kind != Access::Kind::kWrite || !write.previous || !write.value) return false;
  const Access& old = history[*write.previous];
  return old.call == write.call && old.value && !is_link(*old.value) && is_link(*write.value);
}

}  // namespace

std::map<SourceLine, Clues> gather_clues(const History& history, std::size_t call,
                                         History::Index write,
                                         std::span<const std::uint64_t> words) {
  constexpr History::Index kMostAccesses = 2000;  // A call that hangs makes far more.
  std::set<SourceLine> links_over_sizes;
  std::set<SourceLine> readers;
  std::set<SourceLine> writers;
  const auto [first, end] = history.accesses_of(call);
  for (History::Index i = first; i < std::min(end, first + kMostAccesses); ++i) {
    const Access& access = history[i];
    const std::vector<StackFrame> frames = history.deciding_frames(access);
    if (frames.empty() || history.is_on_stack(access.address)) continue;
    if (puts_link_over_new_size(history, access)) links_over_sizes.insert(frames[0].line);
    if (access.kind == Access::Kind::kWrite)
      writers.insert(frames[0].line);
    else if (std::ranges::count(words, access.address) > 0)
      readers.insert(frames[0].line);
  }

  // The first clue to a line is the one that is told.
  std::map<SourceLine, Clues> clues;
  const auto add = [&](const SourceLine& line, int weight, const std::string& why) {
    clues.try_emplace(line, Clues{0, why}).first->second.weight += weight;
  };
  for (const SourceLine& line : links_over_sizes)
    add(line, kStrongClue, "This line puts a link over a size that the same call had written.");
  std::map<SourceLine, std::string> run = lines_run_by(history.recording(), call);
  const StackFrame writer = history.deciding_frames(history[write]).at(0);
  if (const auto at = run.find(writer.line); at != run.end()) {
    for (const auto neighbour : {at == run.begin() ? run.end() : std::prev(at), std::next(at)}) {
      if (neighbour != run.end() && neighbour->second == writer.function)
        add(neighbour->first, kStrongClue,
            fmt::format("This runs next to line {}. A step may be wrong or missing here.",
                        writer.line.number));
    }
  }
  for (std::size_t earlier = 0; earlier < call; ++earlier) {
    for (const auto& [line, function] : lines_run_by(history.recording(), earlier)) run.erase(line);
  }
  for (const auto& [line, function] : run)
    add(line, kWeakClue,
        "That call is the first to run this line. A step may be wrong or missing here.");
  for (const SourceLine& line : readers)
    add(line, kWeakClue, "In that call, this line reads one of the words that are at odds.");
  for (const SourceLine& line : writers) add(line, kWeakClue, "That call also writes here.");
  return clues;
}

}  // namespace buddylab
