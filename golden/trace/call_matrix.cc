#include "golden/trace/call_matrix.h"

#include <algorithm>
#include <iterator>
#include <optional>
#include <set>
#include <utility>

#include "golden/model/model.h"
#include "golden/trace/builder.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"

namespace buddylab {
namespace {

using Offset = Model::Offset;

constexpr unsigned kDeepestWithEveryHeap = 12;
// Sizes that overflow an int, or that wrap round when they are rounded up or given a header.
constexpr std::uint64_t kHugeSizes[] = {(1U << 30) + 1,  (1U << 31) - 1, 1U << 31,  (1U << 31) + 1,
                                        UINT32_MAX - 63, UINT32_MAX - 7, UINT32_MAX};

bool is_edge(CallKind kind) { return kind >= CallKind::kFreeNull; }

void fill(TraceBuilder& heap) {
  while (const std::uint64_t size = heap.largest_request()) heap.malloc(size);
}

// A full heap whose blocks get smaller towards its end.
TraceBuilder descending(TraceBuilder heap) {
  while (heap.largest_request() > 1) heap.malloc(heap.largest_request() / 2);
  fill(heap);
  return heap;
}

// A smallest block in the middle of the arena, with nothing else live.
TraceBuilder middle_block_only(TraceBuilder heap) {
  const Offset lower_half = *heap.malloc((heap.largest_request() + 1) / 2);
  if (heap.malloc(1)) heap.free(lower_half);
  return heap;
}

std::vector<TraceBuilder> heaps_for(const TraceBuilder& empty, CallKind kind) {
  const Step& init = empty.trace().init();
  if (init.initial_size > init.min_size + kDeepestWithEveryHeap) return {middle_block_only(empty)};

  std::vector<TraceBuilder> heaps = {empty};
  const auto add = [&](const TraceBuilder& start, const auto& change) {
    change(heaps.emplace_back(start));
  };
  const TraceBuilder full = descending(empty);
  add(empty, fill);  // One block that takes the whole arena.
  add(empty, [](TraceBuilder& heap) { heap.malloc(1); });
  add(empty, [](TraceBuilder& heap) {  // After a malloc that failed.
    heap.malloc((heap.largest_request() + 1) / 2);
    heap.malloc(heap.largest_request() + 1);
  });
  add(empty, [](TraceBuilder& heap) {  // Full, with the smallest block first.
    heap.malloc(1);
    fill(heap);
  });
  heaps.push_back(full);
  add(full, [&](TraceBuilder& heap) {  // Holes of many sizes, none beside another.
    bool keeps = false;
    for (const auto& [block, name] : full.live()) {
      if (!std::exchange(keeps, !keeps)) heap.free(block);
    }
  });
  // The heaps so far need no merging, so a mistake in merging does not fail the checks of edge
  // calls.
  if (is_edge(kind)) return heaps;

  heaps.push_back(middle_block_only(empty));
  add(full, [](TraceBuilder& heap) {  // Only the last block is live.
    while (heap.live().size() > 1) heap.free(heap.live().begin()->first);
  });
  if (init.initial_size > init.min_size + 8) {
    add(empty, [](TraceBuilder& heap) {  // More blocks than 8 bits can count.
      while (heap.live().size() < 301 && heap.malloc(1)) {
      }
    });
    // As many, and the only room is next to the last block.
    add(descending(heaps.back()),
        [](TraceBuilder& heap) { heap.free(std::next(heap.live().rbegin())->first); });
  }
  if (kind != CallKind::kRealloc) return heaps;
  add(full, [&](TraceBuilder& heap) {  // After a realloc that failed, though its block could merge.
    if (heap.live().size() < 3) return;
    heap.free(std::next(heap.live().rbegin())->first);
    heap.realloc(heap.live().rbegin()->first, empty.largest_request());
  });
  return heaps;
}

std::set<Offset> first_and_last(const TraceBuilder& heap) {
  if (heap.live().empty()) return {};
  return {heap.live().begin()->first, heap.live().rbegin()->first};
}

// The least size, the largest that fits, one more than that, and two between.
std::set<std::uint64_t> sizes_for(const TraceBuilder& heap, std::optional<Offset> block) {
  const std::uint64_t largest = heap.largest_request(block);
  std::set<std::uint64_t> sizes = {1, largest / 4 + 1, largest / 2, largest, largest + 1};
  sizes.erase(0);
  return sizes;
}

// Steps whose pointer is the start of no live block. Only their pointer and offset are set.
std::vector<Step> bad_pointers(const TraceBuilder& heap, CallKind kind) {
  constexpr std::uint64_t kFourGiB = std::uint64_t{1} << 32;
  const std::uint64_t arena = heap.arena_bytes();
  const std::uint64_t smallest = std::uint64_t{1} << heap.trace().init().min_size;
  std::vector<Step> steps;
  if (kind == CallKind::kFreeOutside) steps.push_back({.pointer = kOutside});
  for (const Offset block : first_and_last(heap)) {
    const Name name = heap.live().at(block);
    const std::uint64_t size = std::ranges::find(heap.trace().steps, name, &Step::result)->size;
    std::set<std::uint64_t> offsets = {1, 8, smallest, size / 2, size - 1};
    std::erase_if(offsets, [&](std::uint64_t offset) {
      return offset == 0 || offset >= std::max(size, smallest);
    });
    if (kind == CallKind::kFreeOutside) {
      offsets = {arena - block,     arena,  2 * arena, 3 * arena, kFourGiB, -block - 1,
                 -block - smallest, -arena, -kFourGiB};
    }
    for (const std::uint64_t offset : offsets) steps.push_back({.pointer = name, .offset = offset});
  }
  return steps;
}

class Matrix {
 public:
  explicit Matrix(CallKind kind) : kind_(kind) {}

  void add_calls(const TraceBuilder& heap) {
    switch (kind_) {
      case CallKind::kMalloc:
        for (const std::uint64_t size : sizes_for(heap, std::nullopt))
          add(heap, [&](TraceBuilder& copy) { copy.malloc(size); });
        return;
      case CallKind::kMallocZero:
        return add_each(heap, {{.op = Op::kMalloc}});
      case CallKind::kMallocHuge:
        return add_each(heap, with_huge_sizes({.op = Op::kMalloc}));
      case CallKind::kFreeNull:
        return add_each(heap, {{.op = Op::kFree, .pointer = kNull}});
      case CallKind::kFreeInterior:
      case CallKind::kFreeOutside:
        return add_each(heap, as_calls(Op::kFree, bad_pointers(heap, kind_)));
      case CallKind::kReallocNull:
        for (const std::uint64_t size : sizes_for(heap, std::nullopt))
          add_each(heap, {{.op = Op::kRealloc, .pointer = kNull, .size = size}});
        return;
      case CallKind::kReallocBadPointer:
      case CallKind::kReallocBadPointerZero:
      case CallKind::kReallocBadPointerHuge:
        add_each(heap, as_calls(Op::kRealloc, bad_pointers(heap, CallKind::kFreeInterior)));
        add_each(heap, as_calls(Op::kRealloc, bad_pointers(heap, CallKind::kFreeOutside)));
        [[fallthrough]];
      default:
        for (const Offset block : first_and_last(heap)) add_calls_on(heap, block);
    }
  }

  std::vector<Trace> traces;

 private:
  void add_calls_on(const TraceBuilder& heap, Offset block) {
    const Name name = heap.live().at(block);
    if (kind_ == CallKind::kFree) {
      add(heap, [&](TraceBuilder& copy) { copy.free(block); });
    } else if (kind_ == CallKind::kRealloc) {
      for (const std::uint64_t size : sizes_for(heap, block))
        add(heap, [&](TraceBuilder& copy) { copy.realloc(block, size); });
    } else if (kind_ == CallKind::kReallocZero) {
      add_each(heap, {{.op = Op::kRealloc, .pointer = name}});
    } else if (kind_ == CallKind::kReallocHuge) {
      add_each(heap, with_huge_sizes({.op = Op::kRealloc, .pointer = name}));
    } else {
      TraceBuilder freed = heap;
      freed.free(block);
      add_each(freed, as_calls(kind_ == CallKind::kFreeStale ? Op::kFree : Op::kRealloc,
                               {{.pointer = name}}));
    }
  }

  std::vector<Step> as_calls(Op op, const std::vector<Step>& pointers) const {
    std::vector<Step> steps;
    for (Step step : pointers) {
      step.op = op;
      step.size = op == Op::kRealloc && kind_ != CallKind::kReallocBadPointerZero ? 1 : 0;
      if (kind_ == CallKind::kReallocBadPointerHuge)
        std::ranges::copy(with_huge_sizes(step), std::back_inserter(steps));
      else
        steps.push_back(step);
    }
    return steps;
  }

  static std::vector<Step> with_huge_sizes(Step step) {
    std::vector<Step> steps;
    for (const std::uint64_t size : kHugeSizes) steps.emplace_back(step).size = size;
    return steps;
  }

  // Calls that should change nothing can share a trace.
  void add_each(const TraceBuilder& heap, const std::vector<Step>& steps) {
    if (steps.empty()) return;
    add(heap, [&](TraceBuilder& copy) {
      for (const Step& step : steps) {
        if (&step != steps.data()) copy.info();
        copy.add(step);
      }
    });
  }

  // The malloc at the end brings out damage that virtual_info does not show.
  void add(TraceBuilder heap, const auto& make_calls) {
    make_calls(heap);
    heap.info();
    heap.add({.op = Op::kMalloc, .size = 1});
    heap.info();
    traces.push_back(heap.trace());
  }

  CallKind kind_;
};

}  // namespace

std::vector<Trace> call_matrix(ModelFactory make_model, Geometry geometry, CallKind kind) {
  Matrix matrix(kind);
  for (const TraceBuilder& heap : heaps_for(TraceBuilder(make_model, geometry), kind))
    matrix.add_calls(heap);
  return std::move(matrix.traces);
}

}  // namespace buddylab
