#include "tools/grader/history/narration.h"

#include <fmt/core.h>
#include <algorithm>
#include <utility>

#include "support/text/text.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/history/clues.h"

namespace buddylab {
namespace {

using Access = History::Access;

// This counts the lines that have code, among them those of a function's head and its closing
// brace.
constexpr std::size_t kMostLinesOfHelper = 5;

}  // namespace

void Narrator::say(const std::string& sentence) {
  trail_.story += (trail_.story.empty() ? "" : " ") + sentence;
}

void Narrator::tell_of_write(History::Index index) {
  const Access& write = history_[index];
  std::string deed = fmt::format("wrote {} to {}", value_of(index), name_address(write.address));
  const std::string why = "This line " + deed + ".";
  if (history_.is_outside_heap(write)) {
    const std::int64_t end = history_.offset_of(history_.recording().calls[write.call].heap_end);
    deed += ", but the heap has only " + counted(end, "byte");
  } else if (const Recording::HeldBlock* const block = history_.block_of(write)) {
    deed += fmt::format(", which is inside {}", block->name);
  } else if (write.previous && history_[*write.previous].kind == Access::Kind::kWrite &&
             history_[*write.previous].value && !frames_of(*write.previous).empty()) {
    deed += fmt::format(", over {} from line {}", value_of(*write.previous),
                        frames_of(*write.previous)[0].line.number);
  }
  say(fmt::format("During {}, {} {}.", name_call(write.call), name_line(index), deed));
  if (!trail_.write) trail_.write = index;
  show(index, why);
}

void Narrator::show(History::Index index, const std::string& why) {
  const std::vector<StackFrame> frames = frames_of(index);
  if (frames.empty()) return;
  const Files& sources = history_.recording().program->sources();
  const bool is_first = trail_.lines.empty();
  const auto add_caller = [&](std::vector<BlamedLine>& lines, std::size_t i) {
    blame(lines, sources, frames[i].line,
          fmt::format("{} called {} here.", frames[i].function, frames[i - 1].function));
  };
  blame(trail_.lines, sources, frames[0].line, why);
  // A small helper, such as one that sets a header and a footer, only does as it is told.
  const std::size_t deciding =
      frames.size() > 1 && frames[0].lines_of_function <= kMostLinesOfHelper ? 1 : 0;
  if (deciding > 0) add_caller(trail_.lines, deciding);
  if (!is_first) return;
  if (deciding + 1 < frames.size()) add_caller(callers_, deciding + 1);
  trail_.place = frames[deciding].line.to_string();
  trail_.call = history_[index].call;
  first_shown_ = index;
}

std::optional<Trail> Narrator::finish(Trail::Kind kind, const std::vector<std::uint64_t>& words) {
  if (trail_.lines.empty()) return std::nullopt;
  trail_.kind = kind;
  trail_.is_of_list_heap = history_.recording().is_list_heap;
  const Recording& recording = history_.recording();
  // If nothing is wrong with the write, the call to look into is the one that fails.
  if (kind == Trail::Kind::kLastWrite) trail_.call = recording.calls.size() - 1;
  trail_.profile = recording.calls[trail_.call].events;
  if (recording.is_list_heap)
    trail_.clues = gather_clues(history_, trail_.call, first_shown_, words);
  trail_.callers = std::move(callers_);
  return std::move(trail_);
}

std::string Narrator::name_call(std::size_t call) const {
  const std::vector<Recording::Call>& calls = history_.recording().calls;
  const bool is_unique = std::ranges::count(calls, calls[call].text, &Recording::Call::text) == 1;
  return fmt::format("`{}`{}", calls[call].text,
                     is_unique ? "" : fmt::format(" (call {})", call + 1));
}

std::string Narrator::name_line(History::Index index) const {
  const std::vector<StackFrame> frames = frames_of(index);
  if (frames.empty()) return "the course's code";
  return fmt::format(
      "line {} (in {}{})", frames[0].line.number, frames[0].function,
      frames.size() > 1 ? fmt::format(", called from line {}", frames[1].line.number) : "");
}

std::string Narrator::name_address(std::uint64_t address) const {
  const std::string variable = history_.variable_at(address);
  return variable.empty() ? fmt::format("offset {}", history_.offset_of(address))
                          : "`" + variable + "`";
}

std::string Narrator::value_of(History::Index index) const {
  const Access& access = history_[index];
  if (access.size > sizeof(std::uint64_t)) return counted(access.size, "byte");
  const std::uint64_t value = *access.value;
  return history_.is_address(value) ? "a pointer to " + name_address(value)
         : value >> 24 == 0         ? std::to_string(value)
                                    : fmt::format("{:#x}", value);
}

}  // namespace buddylab
