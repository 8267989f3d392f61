#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <vector>

#include "tools/grader/history/history.h"

// Makes out the blocks of a list allocator, as its own heap checker would, without being told its
// layout. It knows one family: each block has its size in a word before its payload, perhaps with
// flags in the low bits, and that size leads to the next block.
namespace buddylab {

// The heap as one call left it.
struct HeapWalk {
  struct Tile {
    std::uint64_t header;                        // The address of the word that has its size.
    std::uint64_t next;                          // Where the next tile's is, by that size.
    History::Index write;                        // Of that word.
    const Recording::HeldBlock* held = nullptr;  // Null if it is free.
  };
  enum class End {
    kSound,
    kNoHeader,   // The last tile leads to a word that is no size.
    kTooSmall,   // It does not hold the request that it was handed out for.
    kOverBlock,  // It reaches over `missed`.
    kPastBreak,
  };

  std::vector<Tile> tiles;
  End end = End::kSound;
  const Recording::HeldBlock* missed = nullptr;  // The first live block that was not come to.

  // The tile from whose header up to the next one's an address lies, or nullptr.
  const Tile* tile_around(std::uint64_t address) const;
};

struct HeapWalks {
  std::uint64_t header_bytes = 0;  // From the word with the size to the payload.
  std::uint64_t word_bytes = 0;
  // The flags are in the low bits, which are either masked off or, in a bit-field, shifted out.
  std::uint64_t flag_mask = 0;
  unsigned flag_shift = 0;
  std::uint64_t uncounted_bytes = 0;             // What a block has besides the size that it gives.
  std::vector<HeapWalk> after_call;              // For each call that returned.
  std::optional<std::uint64_t> footer_distance;  // To the next header, if any footer was seen.
  std::set<std::uint64_t> link_fields;  // The distances of a free block's links from its header.

  std::uint64_t size_in(std::uint64_t word) const { return (word & ~flag_mask) >> flag_shift; }
  std::uint64_t footer_of(const HeapWalk::Tile& tile) const {
    return tile.next - footer_distance.value_or(word_bytes);
  }
  // A link may point at a block's header, at its payload, or at one of its links.
  bool is_start_of(std::uint64_t address, const HeapWalk::Tile& tile) const {
    return address - tile.header <= header_bytes || link_fields.contains(address - tile.header);
  }
  // The header of the block that last started at an address, before a call.
  std::uint64_t header_before(std::uint64_t address, std::size_t call) const;
  // Whether a write is of a tile's size, or of its address, as a footer would be.
  bool agrees_with_header(const History& history, History::Index write,
                          const HeapWalk::Tile& tile) const;
};

// Returns nullopt if the heap does not seem to be of that family.
std::optional<HeapWalks> walk_heaps(const History& history);

}  // namespace buddylab
