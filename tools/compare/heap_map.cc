#include "tools/compare/heap_map.h"

#include <algorithm>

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

}  // namespace buddylab
