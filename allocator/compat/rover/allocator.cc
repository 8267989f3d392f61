#include "allocator/compat/rover/allocator.h"

#include <algorithm>
#include <bit>
#include <climits>
#include <cstddef>
#include <cstdint>
#include <cstdio>

#include "allocator/hardened/arena.h"
#include "allocator/hardened/blocks.h"

namespace {

using buddylab::hardened::Arena;

// The address and the size of the heap, packed into one word, which is the library's only state
// outside the heap. The size cannot be kept inside the heap, where damage to it would make every
// bounds check wrong. So it goes in the top 16 bits, which addresses leave unused.
//
// To fit, the size is stored like a floating-point number with 12 significant bits, rounded down.
// At most 8 bytes of the heap go unused, or one part in 2,048 if that is more.
class HeapPointer {
 public:
  constexpr HeapPointer() = default;

  // An address that needs more than 48 bits gives a heap of no bytes.
  HeapPointer(const void* heap, std::size_t size) {
    const std::uint64_t address = reinterpret_cast<std::uintptr_t>(heap);
    if (address == 0 || address >> kAddressBits != 0) return;
    const std::uint64_t units = std::min(size, kLargestSize) / kUnit;
    const std::uint64_t exponent = std::bit_width(units >> (kFractionBits + 1));
    bits_ = address | ((exponent << kFractionBits) + (units >> exponent)) << kAddressBits;
  }

  std::uint8_t* start() const {
    return reinterpret_cast<std::uint8_t*>(bits_ & ((std::uint64_t{1} << kAddressBits) - 1));
  }

  std::size_t size() const {
    const std::uint64_t code = bits_ >> kAddressBits;
    const std::uint64_t exponent = std::max<std::uint64_t>(code >> kFractionBits, 1) - 1;
    return ((code - (exponent << kFractionBits)) << exponent) * kUnit;
  }

  Arena arena() const { return {start(), size(), buddylab::hardened::Style::kRover}; }

 private:
  static constexpr int kAddressBits = 48;
  static constexpr int kFractionBits = 11;
  static constexpr std::size_t kUnit = 8;
  static constexpr std::size_t kLargestSize = std::size_t{1} << 36;

  std::uint64_t bits_ = 0;
};

constinit HeapPointer current;

// Makes `heap` the current heap if it is usable, and otherwise leaves none. Returns the status
// code.
int make_current(HeapPointer heap, bool is_usable) {
  current = is_usable ? heap : HeapPointer();
  return is_usable ? 0 : -1;
}

bool can_copy(const void* buffer, std::size_t length) {
  return length <= INT_MAX && (buffer != nullptr || length == 0);
}

}  // namespace

int mm_init(uint8_t* heap, size_t heap_size) {
  const HeapPointer pointer(heap, heap_size);
  return make_current(pointer, pointer.arena().format());
}

int mm_attach(uint8_t* heap, size_t heap_size) {
  const HeapPointer pointer(heap, heap_size);
  return make_current(pointer, pointer.arena().attach());
}

void* mm_malloc(size_t size) { return current.arena().allocate(size); }

int mm_read(void* ptr, size_t offset, void* buf, size_t len) {
  return can_copy(buf, len) && current.arena().read(ptr, offset, buf, len) ? static_cast<int>(len)
                                                                           : -1;
}

int mm_write(void* ptr, size_t offset, const void* src, size_t len) {
  return can_copy(src, len) && current.arena().write(ptr, offset, src, len) ? static_cast<int>(len)
                                                                            : -1;
}

void mm_free(void* ptr) {
  if (ptr != nullptr) current.arena().release(ptr);
}

void* mm_realloc(void* ptr, size_t new_size) {
  if (ptr == nullptr) return mm_malloc(new_size);
  if (new_size != 0) return current.arena().reallocate(ptr, new_size);
  mm_free(ptr);
  return nullptr;
}

size_t mm_scrub(void) { return current.arena().scrub(); }

void mm_heap_stats(void) {
  if (current.start() == nullptr) {
    std::puts("heap:        none; call mm_init first");
    return;
  }
  const buddylab::hardened::Stats stats = current.arena().stats();
  std::printf(
      "heap:        %p to %p, %zu bytes\n"
      "used:        %zu bytes in %zu blocks, for %zu bytes of data; %zu torn\n"
      "free:        %zu bytes, largest hole %zu\n"
      "repairs:     %zu\n"
      "quarantined: %zu bytes in %zu blocks\n",
      static_cast<void*>(current.start()), static_cast<void*>(current.start() + current.size()),
      current.size(), stats.used_bytes, stats.blocks, stats.requested_bytes, stats.torn_blocks,
      stats.free_bytes, stats.largest_hole, stats.repairs, stats.quarantined_bytes,
      stats.quarantined_blocks);
}
