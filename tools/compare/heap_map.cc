#include "tools/compare/heap_map.h"

#include <algorithm>

#include "allocator/survey.h"
#include "golden/run.h"
#include "golden/text.h"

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
  const Run run = run_here(trace, variant.functions, [&](std::size_t step, void* heapstart) {
    const Op op = trace.steps[step].op;
    if (heapstart == nullptr || op == Op::kInfo || op == Op::kLimit) return;
    const BlockList heap{variant.blocks(heapstart)};
    if (heap.blocks.empty()) return;
    std::string cells(kCells, ' ');
    draw_map(heap, cells);
    maps[step] = "[" + cells + "]\n";
  });

  const std::string plain = transcript(trace, run);
  std::string text;
  auto map = maps.begin();
  for (const std::string_view line : split_lines(plain)) {
    text.append(line).push_back('\n');
    if (line.starts_with("> ")) text += *map++;
  }
  return text;
}

}  // namespace buddylab
