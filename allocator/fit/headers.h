#pragma once

#include <cstdint>

// The headers at the start of used and free blocks. A free block is called a hole. A block may
// start at any address, so every type here is packed.
namespace buddylab::fit {

using Offset = std::uint64_t;  // From the start of the arena.
using Size = std::uint64_t;

// The offset that means "no block". Every arena is smaller than this.
inline constexpr Offset kNowhere = (Offset{1} << 40) - 1;

// An unsigned integer of five bytes, which lets a Hole fit in kHoleBytes.
class [[gnu::packed, gnu::may_alias]] Uint40 {
 public:
  Uint40() = default;
  Uint40(std::uint64_t value)
      : low_(static_cast<std::uint32_t>(value)), high_(static_cast<std::uint8_t>(value >> 32)) {}
  operator std::uint64_t() const { return std::uint64_t{high_} << 32 | low_; }

 private:
  std::uint32_t low_;
  std::uint8_t high_;
};

// The header of a used block. The block's size is not stored: it is Arena::needed(requested) plus
// the surplus.
struct [[gnu::packed, gnu::may_alias]] Used {
  std::uint8_t zero;  // Tells this from a Hole, whose first byte is never 0.
  Uint40 requested;
  std::uint16_t surplus;  // Extra bytes, taken because they were too few to stay a hole.
};

// The header of a hole, which is also its node in the HoleTree.
struct [[gnu::packed, gnu::may_alias]] Hole {
  std::uint8_t height;  // Of its subtree; 1 for a leaf.
  Uint40 size;
  Uint40 largest;   // The size of the largest hole in its subtree, itself included.
  Uint40 child[2];  // Offsets, or kNowhere.
};

inline constexpr Size kUsedBytes = 8;
inline constexpr Size kHoleBytes = 24;
static_assert(sizeof(Used) == kUsedBytes && sizeof(Hole) <= kHoleBytes);

}  // namespace buddylab::fit
