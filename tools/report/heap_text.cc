#include "tools/report/heap_text.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstdint>
#include <ranges>

#include "support/text/text.h"

namespace buddylab {

std::vector<std::string> memory_rows(const HeapPicture& picture, std::size_t most_rows) {
  const auto focus = std::ranges::find(picture.words, true, &HeapPicture::Word::is_focus);
  if (focus == picture.words.end()) return {};
  const std::size_t step = focus->from;
  struct Row {
    bool is_in_heap;
    std::int64_t offset;
    std::string text;
  };
  std::vector<Row> rows;
  if (const std::int64_t end = picture.steps.at(step).heap_end; end >= 0)
    rows.push_back({true, end, fmt::format("  {:>6}: the break", end)});
  for (const HeapPicture::LiveBlock& block : picture.blocks) {
    if (block.from <= step && step < block.until)
      rows.push_back(
          {true, block.offset,
           fmt::format("  {:>6}: {}, {}", block.offset, block.name, counted(block.size, "byte"))});
  }
  for (const HeapPicture::Word& word : picture.words) {
    if (word.from > step || step >= word.until) continue;
    const std::vector<HeapPicture::Line>& stack = picture.writers.at(word.writer).stack;
    rows.push_back(
        {word.variable.empty(), word.offset,
         fmt::format("{} {:>6}: {:<12} {}", &word == &*focus ? '*' : ' ',
                     word.variable.empty() ? std::to_string(word.offset) : word.variable,
                     word.value, stack.empty() ? "" : fmt::format("line {}", stack[0].line))});
  }
  std::ranges::stable_sort(rows, {},
                           [](const Row& row) { return std::pair(row.is_in_heap, row.offset); });
  const std::size_t middle =
      std::ranges::find_if(rows, [](const Row& row) { return row.text[0] == '*'; }) - rows.begin();
  const std::size_t count = std::min(most_rows, rows.size());
  const std::size_t first = std::min(middle - std::min(middle, count / 2), rows.size() - count);
  std::vector<std::string> lines = {"your heap after `" + picture.steps[step].call + "`"};
  for (std::size_t i = first; i < first + count; ++i) lines.push_back(rows[i].text);
  return lines;
}

}  // namespace buddylab
