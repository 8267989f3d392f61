#pragma once

// The actions that can be performed on an mm_* allocator, and the answers that come back. An action
// refers to a block by its slot, a numbered variable that holds the pointer from mm_malloc. A list
// of actions therefore works on any allocator, wherever that puts its blocks.

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include "support/rng.h"

namespace buddylab::storm {

enum class ActionKind : std::uint32_t {
  // Calls of the allocator. "The pointer" of an action is the one in its slot, plus `shift`.
  // Makes a heap of `size` bytes that starts `shift` bytes past a multiple of 80, fills it with the
  // five-byte pattern that `seed` generates, and calls mm_init. `offset` holds a Guard.
  kInit,
  kMalloc,       // Allocates `size` bytes, and keeps the pointer in the slot.
  kReallocNull,  // The same, by mm_realloc(NULL, size).
  kRealloc,      // Resizes to `size` bytes. The slot changes only if that succeeds.
  kFree,         // The slot keeps its stale pointer.
  kWrite,        // Writes `size` bytes at `offset`. The data is generated from `seed`.
  kRead,         // Reads `size` bytes at `offset`.
  kStats,
  // Direct inspection of memory, without calling the allocator.
  kPeek,     // Returns the `size` bytes at the pointer.
  kMargins,  // Counts the bytes around the heap that have changed.
  // Damage to the heap, and the two actions that prepare for it (kSnapshot and kWatch).
  kFlip,      // Flips bit `offset` of the byte at the pointer.
  kBurst,     // Changes `size` bytes in a row: at the pointer, or at random for kHeapSlot.
  kStorm,     // Flips `size` different bits anywhere.
  kSnapshot,  // Saves a copy of the heap, before a call that kTear will partly undo.
  kTear,      // Undoes some of the changes since kSnapshot. `offset` holds a Tear.
  // Saves the heap as it is after one store of the next call: the first that changes the `size`
  // bytes at the pointer or, if `size` is 0, a random one.
  kWatch,
  kCut,    // Restores the heap that kWatch saved, and calls mm_attach if there is one.
  kWipe,   // Sets the `size` bytes at the pointer to the value `offset`.
  kStick,  // The same, and again after every later action. At most two places can be stuck.
};

// Which end of the heap touches an inaccessible page, so that even a read of one byte beyond that
// end crashes. A guard decides the heap's address, so the `shift` of kInit is then ignored.
enum class Guard : std::uint8_t { kNone, kBefore, kAfter };

// A torn call is one whose changes reach memory only in part. This says which of the changed bytes
// keep their new value. "Bookkeeping" means every byte outside the payload.
enum class Tear : std::uint8_t {
  kFirst,
  kLast,
  kScattered,
  kPayload,
  kBookkeeping,
  kBookkeepingAndSome
};

using Slot = std::int32_t;
inline constexpr Slot kSlots = 1024;
// Special slots for pointers that mm_malloc did not return: NULL, the start of the heap, and an
// address outside the heap.
inline constexpr Slot kNullSlot = -1;
inline constexpr Slot kHeapSlot = -2;
inline constexpr Slot kOutsideSlot = -3;

inline constexpr std::size_t kLargestHeap = 1 << 17;
inline constexpr std::size_t kPatternBytes = 5;

struct Action {
  ActionKind kind;
  Slot slot = kHeapSlot;
  std::int64_t shift = 0;
  std::uint64_t offset = 0;
  std::uint64_t size = 0;
  std::uint64_t seed = 0;

  bool allocates() const { return kind == ActionKind::kMalloc || kind == ActionKind::kReallocNull; }
  bool is_call() const { return kind <= ActionKind::kStats; }
  bool prepares() const { return kind == ActionKind::kSnapshot || kind == ActionKind::kWatch; }
  bool is_damage() const { return kind >= ActionKind::kFlip && !prepares(); }
};

// The result of one action. For kRead and kPeek, the bytes that were read follow it in the reply.
struct Answer {
  enum class Note : std::uint64_t {
    kNone,
    kNoBlock,    // The call returned NULL.
    kSkipped,    // The slot never got a block.
    kUndefined,  // The allocator has no such function.
    kOverran,    // mm_read wrote past the end of the buffer.
  };

  std::int64_t value = 0;  // What the call returned. A pointer is counted from the heap's start.
  Note note = Note::kNone;
};

// Fills `bytes` with pseudo-random data. The executor and the judge both generate the data from its
// seed, so it never has to be sent between them.
inline void fill_with_data(std::span<std::uint8_t> bytes, std::uint64_t seed) {
  Rng rng(seed, "");
  std::size_t at = 0;
  for (std::uint64_t word = 0; at + 8 <= bytes.size(); at += 8)
    std::memcpy(&bytes[at], &(word = rng.next()), 8);
  for (; at < bytes.size(); ++at) bytes[at] = static_cast<std::uint8_t>(rng.next());
}

}  // namespace buddylab::storm
