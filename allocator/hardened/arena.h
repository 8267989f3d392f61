#pragma once

#include <cstddef>
#include <cstdint>

#include "allocator/hardened/blocks.h"
#include "allocator/hardened/crc.h"
#include "allocator/heap.h"

namespace buddylab::hardened {

struct Stats {
  std::size_t blocks = 0;           // Live blocks, not counting those in quarantine.
  std::size_t requested_bytes = 0;  // The bytes that those blocks asked for.
  std::size_t used_bytes = 0;       // The bytes that they take, with their overhead.
  std::size_t torn_blocks = 0;      // How many are unreadable because a write was cut short.
  std::size_t free_bytes = 0;
  std::size_t largest_hole = 0;
  std::size_t quarantined_blocks = 0;
  std::size_t quarantined_bytes = 0;
  std::size_t repairs = 0;  // Since the heap was formatted.
};

// A heap for memory that flips bits and power that fails. layout.h shows what it holds.
//
// 1. The heap is cut into 40-byte cells. A block takes the lowest run of cells that is long enough.
// 2. Bookkeeping is stored twice, and each copy has a CRC that can correct two wrong bits.
// 3. Each 40 bytes of payload have a CRC too, which can correct up to three. A separate hash of the
//    whole payload, its digest, confirms every read and every repair.
// 4. A call repairs the damage that it comes across. A block that is beyond repair is quarantined:
//    calls on it fail, and its cells are never used again.
// 5. A call first records in a journal what it is about to do. If the power fails, the next call
//    finishes that work or undoes it.
// 6. The heap's bounds come from this handle. Whatever the heap holds, no call reaches outside it.
//
// With n cells in use, a call on a block of s bytes costs O(s + log n), and a read O(s). Any
// pointer is safe to pass. A call that fails changes nothing, except that it may repair or
// quarantine.
class Arena {
 public:
  static constexpr std::size_t kLargestBlock = UINT32_MAX;

  Arena(void* base, std::size_t size, Style style, Crc crc = Crc::fastest())
      : base_(static_cast<std::byte*>(base)), size_(size), style_(style), crc_(crc) {}

  // Makes the heap empty. False if it is too small for a block.
  bool format() const;
  // Reopens a heap after a power cut, at any address: recovers the call that was interrupted, and
  // runs scrub(). Returns false, with nothing written, if these bytes were not formatted with this
  // size.
  bool attach() const;

  // Returns nullptr if `size` is 0 or there is no room. In Style::kRover the new block reads as
  // zeros.
  void* allocate(std::size_t size) const;
  // False for a pointer that is not a live block's, and for a block in quarantine.
  bool release(void* pointer) const;
  // Resizes in place if the block's cells and the free cells after them are enough, and otherwise
  // moves the block. If its payload is protected, the new bytes are zeros.
  void* reallocate(void* pointer, std::size_t size) const;
  // The size that was asked for; 0 unless a live block starts at `pointer`.
  std::size_t size_of(const void* pointer) const;

  // A raw payload is one that the caller writes directly, and that has no CRCs. This protects such
  // a payload with its present contents. From then on only write() may change it.
  bool guard(void* pointer) const;
  // read() and write() call guard() on a raw block first, and fail if the range is not inside the
  // block. A read gives what was last written, or fails and leaves `to` alone.
  bool read(const void* pointer, std::size_t offset, void* to, std::size_t length) const;
  // A write is atomic if some hole has room for a copy of the new bytes and their CRCs. If none
  // has, and the power fails part of the way, the block is "torn": it cannot be read, but it can be
  // freed or written whole.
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
