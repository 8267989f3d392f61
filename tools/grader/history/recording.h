#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "allocator/heap.h"
#include "tools/submission/build/program.h"
#include "tools/submission/inspect/backtrace.h"

namespace buddylab {

// What some calls of an allocator did to memory. Any engine can make one. The heap's picture, and
// the search for the write behind a failure, need nothing else. All addresses are absolute.
struct Recording {
  struct Call {
    std::string text;     // Such as "a = malloc 16".
    std::string outcome;  // Such as "returned NULL". It is empty if there is nothing to remark on.
    std::string printed;
    CallProfile events;
    std::uint64_t passed = 0;
    std::uint64_t returned = 0;
    std::uint64_t heap_end = 0;  // After the call. It is 0 if the allocator finds its own memory.
    bool copies_block = false;   // It is a realloc, and so may read the block that it is passed.
    bool has_returned = true;
    bool has_shrunk = false;  // The break has been higher than it is after this call.
    // In a buddy assignment, the blocks that the rules give after the call, and the names of those
    // that are live, in the same order.
    std::vector<Block> buddies;
    std::vector<std::string> buddy_names;
  };

  // The bytes that a caller asked for and was given.
  struct HeldBlock {
    std::string name;
    std::uint64_t address;
    std::uint64_t size;
    std::size_t from;              // The index of the call that returned it.
    std::size_t until = SIZE_MAX;  // And of the call that took it back.

    bool is_live_after(std::size_t call) const { return from <= call && call < until; }
    bool is_live_during(std::size_t call) const { return from < call && call < until; }
    bool overlaps(std::uint64_t start, std::uint64_t bytes) const {
      return start - address < size || address - start < bytes;
    }
  };

  // How the last call goes wrong, if that is by a value that can be followed back.
  enum class Harm { kNone, kCrash, kHang, kWrongAddress, kWrongContents };

  const Program* program = nullptr;  // Null for a built-in allocator, which has no lines to show.
  std::uint64_t heap_start = 0;      // 0 if the allocator finds its own memory.
  // Whether the caller writes to each block, and the allocator has no business there. The rover's
  // blocks are read and written by the allocator itself.
  bool are_blocks_filled = true;
  bool is_list_heap = false;  // Blocks may be of any size, and so probably have theirs in a header.
  std::uint64_t root_size = 0;  // In a buddy assignment, the size of the largest block.
  std::vector<Call> calls;
  std::vector<HeldBlock> blocks;
  Harm harm = Harm::kNone;

  // Notes that the latest call has taken back the block at `address`, if there is one.
  void take_back(std::uint64_t address) {
    for (HeldBlock& block : blocks) {
      if (block.address == address && block.until == SIZE_MAX) block.until = calls.size() - 1;
    }
  }
};

}  // namespace buddylab
