#include "tools/engines/traces/exact/traces.h"

#include <algorithm>

namespace buddylab {
namespace {

// Returns 0 if there is no room for such a request.
std::uint64_t pick_size(const PlacementKind& kind, const TraceBuilder& heap, Rng& rng) {
  const Model& model = heap.model();
  const std::uint64_t least_block = model.needed(0);
  std::vector<Block> holes = model.blocks();
  std::erase_if(holes, [](const Block& block) { return block.allocated; });
  if (holes.empty()) return 0;
  const std::uint64_t usual = rng.between(least_block, least_block + heap.arena_bytes() / 12);
  std::uint64_t size = usual;
  if (kind.sizes == PlacementKind::Sizes::kTiny && rng.percent(70))
    size = rng.between(1, least_block);
  if (kind.sizes == PlacementKind::Sizes::kCloseFits && rng.percent(50)) {
    const std::uint64_t rests[] = {0, 1, least_block - 1, least_block, least_block + 1};
    const std::uint64_t taken = model.header_bytes() + rests[rng.between(0, std::size(rests) - 1)];
    const std::uint64_t hole = holes[rng.between(0, holes.size() - 1)].size;
    size = hole > taken ? hole - taken : usual;
  }
  return model.clone()->allocate(size) ? size : 0;
}

}  // namespace

Trace placement_trace(const PlacementKind& kind, ModelFactory model, Geometry geometry,
                      unsigned steps, Rng& rng) {
  TraceBuilder heap(model, geometry);
  for (unsigned step = 0; step < steps; ++step) {
    const std::uint64_t size = pick_size(kind, heap, rng);
    if (kind.frees > 0 && !heap.live().empty() && (size == 0 || rng.percent(kind.frees))) {
      heap.free(std::next(heap.live().begin(),
                          static_cast<std::ptrdiff_t>(rng.between(0, heap.live().size() - 1)))
                    ->first);
    } else if (size > 0) {
      heap.malloc(size);
    }
  }
  return heap.trace();
}

}  // namespace buddylab
