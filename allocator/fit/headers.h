#pragma once

#include <cstdint>

// The bookkeeping inside a block. Blocks may start at any address, so nothing here is aligned.
namespace buddylab::fit {

using Offset = std::uint64_t;  // From the start of the arena.
using Size = std::uint64_t;

// No block, and one more than the largest arena.
inline constexpr Offset kNowhere = (Offset{1} << 40) - 1;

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

// A used block's size follows from the request, so eight bytes hold both.
struct [[gnu::packed, gnu::may_alias]] Used {
  std::uint8_t zero;  // Where a hole has its height, which is never 0.
  Uint40 requested;
  std::uint16_t surplus;  // The rest of the hole, where that was too small to stay free.
};

// A free block is a node of the HoleTree.
struct [[gnu::packed, gnu::may_alias]] Hole {
  std::uint8_t height;
  Uint40 size;
  Uint40 largest;   // Among this hole and all below it.
  Uint40 child[2];  // Offsets, or kNowhere.
};

inline constexpr Size kUsedBytes = 8;
inline constexpr Size kHoleBytes = 24;
static_assert(sizeof(Used) == kUsedBytes && sizeof(Hole) <= kHoleBytes);

}  // namespace buddylab::fit
