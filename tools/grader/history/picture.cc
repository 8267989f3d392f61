#include "tools/grader/history/picture.h"

#include <fmt/core.h>
#include <algorithm>
#include <functional>
#include <map>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "support/text/text.h"
#include "tools/grader/history/history.h"

namespace buddylab {
namespace {

using Access = History::Access;

constexpr std::size_t kMostWordsInStep = 200;
constexpr std::size_t kMostBuddiesInStep = 300;
constexpr std::size_t kMostBlocks = 2000;
constexpr std::uint64_t kLargestShrink = 1 << 24;
constexpr std::size_t kLongestOutput = 2000;
// So many neighbours that one line set to one value are shown as one.
constexpr std::size_t kShortestRun = 4;

// Bytes that are shown in one row.
struct Row {
  std::uint64_t start;
  std::uint64_t end;
  History::Index write;
  std::size_t count = 1;

  auto operator<=>(const Row&) const = default;
};

std::vector<Row> rows_of(const History& history, std::uint64_t heap_end) {
  std::vector<Row> rows;
  std::size_t alike = 0;  // How many of the last rows are.
  for (const auto& [start, stretch] : history.memory()) {
    const Access& write = history[stretch.write];
    if (write.kind != Access::Kind::kWrite || history.is_on_stack(start)) continue;
    const bool was_given_back =
        heap_end != 0 && start >= heap_end && history.recording().calls[write.call].heap_end != 0 &&
        history.variable_at(start).empty() && !history.is_outside_heap(write) &&
        start - heap_end < kLargestShrink;
    if (was_given_back) continue;
    const Access* const before = rows.empty() ? nullptr : &history[rows.back().write];
    const bool is_alike = before != nullptr && rows.back().end == start &&
                          std::tie(before->site, before->call, before->value, before->size) ==
                              std::tie(write.site, write.call, write.value, write.size);
    alike = is_alike ? alike + 1 : 1;
    if (alike < kShortestRun) {
      rows.push_back({start, stretch.end, stretch.write});
      continue;
    }
    if (alike == kShortestRun) rows.resize(rows.size() - (kShortestRun - 2));
    rows.back().end = stretch.end;
    rows.back().count = alike;
  }
  return rows;
}

void describe_value(const History& history, const Row& row, HeapPicture::Word& word) {
  const Access& write = history[row.write];
  if (write.size > sizeof(std::uint64_t)) {
    word.value = write.value ? fmt::format("{} in each byte", *write.value) : "a copy";
    return;
  }
  std::uint64_t value = *write.value;
  // A later write may have replaced a part of the word.
  if (row.count == 1 && word.size < write.size)
    value = value >> 8 * (row.start - write.address) & ((std::uint64_t{1} << 8 * word.size) - 1);
  const bool is_address = history.is_address(value);
  const std::string variable = is_address ? history.variable_at(value) : "";
  word.is_link = is_address && variable.empty();
  word.target = word.is_link ? history.offset_of(value) : 0;
  word.value = word.is_link       ? fmt::format("\u2192 {}", word.target)
               : is_address       ? "\u2192 " + printable(variable)
               : value >> 24 == 0 ? std::to_string(value)
                                  : fmt::format("{:#x}", value);
  if (row.count > 1) word.value += fmt::format(", {} times", row.count);
}

class Painter {
 public:
  Painter(std::size_t first_call, std::optional<std::size_t> focus)
      : first_call_(first_call), focus_(focus) {}

  void add_step(const History& history, std::size_t index) {
    const Recording::Call& call = history.recording().calls[index];
    const bool has_tree = call.buddies.size() <= kMostBuddiesInStep;
    picture.steps.push_back({printable(call.text), printable(call.outcome),
                             excerpt(call.printed, kLongestOutput),
                             call.heap_end == 0 ? -1 : history.offset_of(call.heap_end),
                             has_tree ? call.buddies : std::vector<Block>(),
                             has_tree ? call.buddy_names : std::vector<std::string>()});
    std::vector<Row> rows = rows_of(history, call.heap_end);
    if (rows.size() > kMostWordsInStep) {
      std::ranges::sort(rows, std::greater(),
                        [&](const Row& row) { return std::pair(holds_focus(row), row.write); });
      rows.resize(kMostWordsInStep);
      picture.remark =
          fmt::format("Only the {} words that were written last are shown. ", kMostWordsInStep);
    }
    std::map<Row, std::size_t> shown;
    for (const Row& row : rows) {
      const auto known = shown_.find(row);
      shown[row] = known != shown_.end() ? known->second : add_word(history, row, index);
      picture.words[shown[row]].until = picture.steps.size();
    }
    shown_ = std::move(shown);
  }

  HeapPicture picture;

 private:
  bool holds_focus(const Row& row) const { return focus_ == row.write; }

  std::size_t add_word(const History& history, const Row& row, std::size_t call) {
    const Access& write = history[row.write];
    const auto [writer, is_new] =
        writers_.try_emplace({write.call, write.site}, picture.writers.size());
    if (is_new) {
      picture.writers.push_back({printable(history.recording().calls[write.call].text)});
      for (const StackFrame& frame : history.stack_of(write))
        picture.writers.back().stack.push_back(
            {printable(frame.line.file), frame.line.number, printable(frame.function)});
    }
    HeapPicture::Word word{.size = row.end - row.start,
                           .variable = printable(history.variable_at(row.start)),
                           .writer = writer->second,
                           .from = call - first_call_,
                           .is_new = write.call == call,
                           .is_focus = holds_focus(row)};
    if (word.variable.empty()) word.offset = history.offset_of(row.start);
    describe_value(history, row, word);
    picture.words.push_back(std::move(word));
    return picture.words.size() - 1;
  }

  std::size_t first_call_;
  std::optional<History::Index> focus_;
  std::map<Row, std::size_t> shown_;  // The words of the latest step.
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> writers_;  // By call and site.
};

}  // namespace

HeapPicture draw_heap(const Recording& recording, std::size_t most_steps,
                      std::optional<std::size_t> focus) {
  const std::size_t count = recording.calls.size();
  const std::size_t first = count - std::min(count, most_steps);
  Painter painter(first, focus);
  const History history(recording, [&](const History& so_far, std::size_t call) {
    if (call >= first) painter.add_step(so_far, call);
  });
  HeapPicture picture = std::move(painter.picture);
  picture.root_size = recording.root_size;
  picture.are_blocks_filled = recording.are_blocks_filled;
  for (const Recording::HeldBlock& block : recording.blocks) {
    if (block.until > first && picture.blocks.size() < kMostBlocks)
      picture.blocks.push_back({printable(block.name), history.offset_of(block.address), block.size,
                                std::max(block.from, first) - first,
                                std::min(block.until, count) - first});
  }
  if (first > 0) picture.remark += fmt::format("Only the last {} calls are shown. ", most_steps);
  if (const std::optional<std::size_t> gap = history.first_gap();
      gap && !(*gap + 1 == count && recording.harm == Recording::Harm::kHang))
    picture.remark += fmt::format(
        "`{}` touches memory too often for all of it to be recorded, so from there on some words "
        "are missing or out of date.",
        printable(recording.calls[*gap].text));
  picture.remark = trim(picture.remark);
  return picture;
}

Files sources_for_pictures(const Program& program) {
  constexpr std::size_t kLargestSource = 300'000;
  Files sources;
  if (program.instrument() == nullptr) return sources;
  for (const std::string& file : program.instrument()->files()) {
    if (const std::string& text = program.sources().at(file); text.size() <= kLargestSource)
      sources[printable(file)] = printable(replace_all(text, "\r\n", "\n"));
  }
  return sources;
}

}  // namespace buddylab
