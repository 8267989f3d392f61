#include "tools/compare/heap_map.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "allocator/heap.h"
#include "allocator/survey.h"
#include "golden/replay/run.h"
#include "golden/replay/variants.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "golden/transcript/transcript.h"

namespace buddylab {
namespace {

constexpr std::size_t kCells = 64;

struct BlockList {
  std::vector<Block> blocks;
  void walk(auto visit) const { std::ranges::for_each(blocks, visit); }
};

}  // namespace

std::string transcript_with_maps(const Trace& trace, const Variant& variant) {
  std::vector<std::string> maps(trace.steps.size());
  const Run run = run_in_process(trace, variant.functions, [&](std::size_t step, void* heapstart) {
    const Op op = trace.steps[step].op;
    if (heapstart == nullptr || op == Op::kInfo || op == Op::kLimit) return;
    const BlockList heap{variant.blocks(heapstart)};
    if (heap.blocks.empty()) return;
    std::string cells(kCells, ' ');
    draw_map(heap, cells);
    maps[step] = "[" + cells + "]\n";
  });

  std::string text;
  for (std::size_t i = 0; i < run.steps.size(); ++i)
    text += transcript_of_step(trace, run, i) + maps[i];
  return text;
}

std::vector<std::string> maps_of_blocks(const Recording& recording) {
  std::uint64_t start = recording.heap_start != 0 ? recording.heap_start : UINT64_MAX;
  std::uint64_t end = 0;
  for (const Recording::HeldBlock& block : recording.blocks) {
    start = std::min(start, block.address);
    end = std::max(end, block.address + block.size);
  }
  if (end <= start) return {};
  std::uint64_t heap_end = end;
  for (const Recording::Call& call : recording.calls) heap_end = std::max(heap_end, call.heap_end);
  if ((heap_end - start) / (kCells / 4) < end - start) end = heap_end;
  const auto cell_of = [&](std::uint64_t address) {
    return std::min(kCells - 1,
                    static_cast<std::size_t>(static_cast<double>(address - start) * kCells /
                                             static_cast<double>(end - start)));
  };
  // A trace may be long, so the blocks in each cell are counted as they come and go.
  std::vector<std::vector<std::pair<const Recording::HeldBlock*, int>>> changes(
      recording.calls.size());
  for (const Recording::HeldBlock& block : recording.blocks) {
    changes[block.from].emplace_back(&block, 1);
    if (block.until < changes.size()) changes[block.until].emplace_back(&block, -1);
  }
  std::vector<int> counts(kCells);
  std::vector<std::string> maps(changes.size());
  for (std::size_t i = 0; i < changes.size(); ++i) {
    for (const auto& [block, change] : changes[i]) {
      for (std::size_t cell = cell_of(block->address);
           block->size > 0 && cell <= cell_of(block->address + block->size - 1); ++cell)
        counts[cell] += change;
    }
    const Recording::Call& call = recording.calls[i];
    if (!call.has_returned || call.text == "info" || call.text.starts_with("limit ")) continue;
    for (const int count : counts) maps[i] += count > 0 ? '#' : '.';
    maps[i] = "[" + maps[i] + "]\n";
  }
  return maps;
}

}  // namespace buddylab
