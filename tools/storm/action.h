#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include "support/rng.h"

// What is done to an mm_* allocator, and what comes back. Blocks are known by slot, so a list of
// these suits any layout.
namespace buddylab::storm {

enum class ActionKind : std::uint32_t {
  // Calls. The pointer that is passed is the slot's, plus `shift`.
  kInit,    // A heap of `size` bytes, `shift` past a multiple of 80, with the pattern of `seed`.
  kMalloc,  // `size` bytes, into the slot.
  kReallocNull,  // The same, by mm_realloc(NULL, size).
  kRealloc,      // To `size` bytes. The slot changes only if that succeeds.
  kFree,         // The slot keeps its stale pointer.
  kWrite,        // `size` bytes of the data of `seed`, at `offset`.
  kRead,         // `size` bytes at `offset`.
  kStats,
  // A look behind the allocator's back.
  kPeek,     // `size` bytes at the pointer.
  kMargins,  // Counts the bytes around the heap that have changed.
  // Damage.
  kFlip,      // Bit `offset` of the byte at the pointer.
  kBurst,     // Changes each of `size` bytes at the pointer, or anywhere if the slot is kHeap.
  kStorm,     // Flips `size` different bits anywhere.
  kSnapshot,  // Remembers the heap, before a call that is to be torn.
  kTear,      // Undoes some of the changes since then, as Tear(`offset`) says.
  kWatch,     // Picks one store of the next call.
  kCut,       // Puts the heap back to just after that store, and calls mm_attach if there is one.
};

// Which of the changed bytes land.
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
// Pointers that mm_malloc did not give.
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
  bool prepares() const { return kind == ActionKind::kSnapshot || kind == ActionKind::kWatch; }
  bool is_damage() const { return kind >= ActionKind::kFlip && !prepares(); }
};

// For kRead and kPeek, the bytes follow.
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

inline void fill_with_data(std::span<std::uint8_t> bytes, std::uint64_t seed) {
  Rng rng(seed, "");
  std::size_t at = 0;
  for (std::uint64_t word = 0; at + 8 <= bytes.size(); at += 8)
    std::memcpy(&bytes[at], &(word = rng.next()), 8);
  for (; at < bytes.size(); ++at) bytes[at] = static_cast<std::uint8_t>(rng.next());
}

}  // namespace buddylab::storm
