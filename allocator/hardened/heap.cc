#include "allocator/hardened/heap.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "allocator/break.h"
#include "allocator/hardened/arena.h"
#include "allocator/hardened/blocks.h"
#include "allocator/hardened/crc.h"
#include "allocator/hardened/layout.h"
#include "allocator/hardened/medium.h"
#include "virtual_sbrk/virtual_sbrk.h"

namespace buddylab::hardened {
namespace {

// The heap starts with a short preface, which holds two copies of the arena's size. The size cannot
// be worked out from the break, which may be higher than the arena's end.
constexpr std::size_t kStride = stride_of(Style::kPlain);
constexpr std::size_t kPrefaceBytes = kStride * kCellBytes;
constexpr RecordCopies kExtentRecord{0, 60};
constexpr unsigned kLargestOrder = 36;

Medium preface(void* heapstart) {
  return {static_cast<std::byte*>(heapstart), kPrefaceBytes, Crc::fastest()};
}

}  // namespace

struct Heap::Extent {
  std::uint64_t bytes = 0;  // Of the arena with its bookkeeping.
  std::uint64_t limit = 0;  // 2^initial_size.
};

void Heap::init(void* heapstart, std::uint8_t initial_size, std::uint8_t min_size) {
  const std::uintptr_t arena = address_of(heapstart) + kPrefaceBytes;
  if (!raise_break(arena)) return;
  Extent extent;
  if (min_size <= initial_size && initial_size <= kLargestOrder) {
    const std::size_t limit = std::size_t{1} << initial_size;
    const std::size_t cells = divide_up(limit, kStride * kCellBytes) * kStride;
    const std::size_t bytes = Layout::size_for(cells, kStride);
    if (raise_break(arena + bytes)) extent = {bytes, limit};
  }
  preface(heapstart).store(kExtentRecord, extent);
  Heap(heapstart, extent).format();
}

// Reads the arena's size from the preface. The preface may be damaged, so the size is capped at the
// break, which is the one bound that is not stored in the heap.
Heap::Extent Heap::find_extent(void* heapstart) {
  const std::uintptr_t arena = address_of(heapstart) + kPrefaceBytes;
  const std::uintptr_t end = address_of(virtual_sbrk(0));
  if (end < arena) return {};
  const std::uint64_t room = end - arena;
  const auto extent =
      preface(heapstart).load<Extent>(kExtentRecord, [room] { return Extent{room, room}; });
  return {std::min(extent.bytes, room), extent.limit};
}

Heap::Heap(void* heapstart) : Heap(heapstart, find_extent(heapstart)) {}

Heap::Heap(void* heapstart, const Extent& extent)
    : Arena(static_cast<std::byte*>(heapstart) + kPrefaceBytes, extent.bytes, Style::kPlain),
      limit_(extent.limit) {}

}  // namespace buddylab::hardened
