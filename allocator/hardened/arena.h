#pragma once

#include <cstddef>
#include <cstdint>

#include "allocator/hardened/blocks.h"
#include "allocator/heap.h"

namespace buddylab::hardened {

struct Stats {
  std::size_t blocks = 0;           // Live blocks, not counting those in quarantine,
  std::size_t requested_bytes = 0;  // the bytes that were asked for,
  std::size_t used_bytes = 0;       // and the bytes that they take.
  std::size_t torn_blocks = 0;      // Those of them whose last write was lost.
  std::size_t free_bytes = 0;
  std::size_t largest_hole = 0;
  std::size_t quarantined_blocks = 0;
  std::size_t quarantined_bytes = 0;
  std::size_t repairs = 0;  // Since the heap was formatted.
};

// A heap for memory that flips bits and power that fails.
//
// 1. The heap is cut into 40-byte cells, and a block takes the lowest run that is long enough.
// 2. Bookkeeping is kept twice, and each copy has a code that corrects two bits.
// 3. Each 40 bytes of payload have a code that corrects three, and a digest of the whole payload
//    confirms every read and every repair.
// 4. A call repairs what it touches. What is beyond repair is refused and never used again.
// 5. A call writes down its intent first, so the next one can finish or undo it.
// 6. The bounds come from this handle. Whatever the heap holds, no call reaches outside it.
//
// With n cells in use, a call on a block of s bytes costs O(s + log n), and a read O(s). Any
// pointer may be passed. A call that fails changes nothing, but for repairs and quarantine.
class Arena {
 public:
  static constexpr std::size_t kLargestBlock = UINT32_MAX;

  Arena(void* base, std::size_t size, Style style, Crc crc = Crc::fastest())
      : base_(static_cast<std::byte*>(base)), size_(size), style_(style), crc_(crc) {}

  // Makes the heap empty. False if it is too small for a block.
  bool format() const;
  // Takes up a heap after a power cut, at any address: recovers the call that was interrupted, and
  // scrubs. False, with nothing written, if these bytes were not formatted with this size.
  bool attach() const;

  // In the rover style the new block reads as zeros.
  void* allocate(std::size_t size) const;
  // False for a pointer that is not a live block's, and for a block in quarantine.
  bool release(void* pointer) const;
  // In place if it fits, with the free cells that follow. Protected blocks grow by zeros.
  void* reallocate(void* pointer, std::size_t size) const;
  // The size that was asked for; 0 unless a live block starts at `pointer`.
  std::size_t size_of(const void* pointer) const;

  // Starts to protect a raw payload as it stands. From then on only write() may change it.
  bool guard(void* pointer) const;
  // These two guard the block, and fail if the range is not inside it. A read gives what was last
  // written, or fails and leaves `to` alone.
  bool read(const void* pointer, std::size_t offset, void* to, std::size_t length) const;
  // Atomic, if a hole has room for a copy of the bytes and their codes. If none has and the power
  // fails, the block is torn: it can be freed or written whole, but not read.
  bool write(void* pointer, std::size_t offset, const void* from, std::size_t length) const;

  // Checks and repairs the whole heap, and returns the number of repairs.
  std::size_t scrub() const;
  // Whether a scrub would find nothing to do. Writes nothing.
  bool check() const;
  Stats stats() const;

  // Calls `visit` for each block and hole, in address order. Quarantined cells count as allocated.
  template <class Visit>
  void walk(Visit visit) const {
    walk(&visit, [](void* target, const Block& block) { (*static_cast<Visit*>(target))(block); });
  }

 private:
  template <class Body>
  auto call(Body body) const;
  void walk(void* target, void (*visit)(void*, const Block&)) const;

  std::byte* base_;
  std::size_t size_;
  Style style_;
  Crc crc_;
};

}  // namespace buddylab::hardened
