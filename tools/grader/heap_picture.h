#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "allocator/heap.h"

namespace buddylab {

// An allocator's real memory after each of some calls. Offsets count from the start of the heap.
// Whatever lasts for several steps is listed once, and is there from step `from` until just before
// step `until`.
struct HeapPicture {
  struct Step {
    std::string call;
    std::string outcome;
    std::string printed;
    std::int64_t heap_end = -1;  // -1 if it is not known.
    // In a buddy assignment, the blocks that the rules give, and the names of the live ones.
    std::vector<Block> buddies;
    std::vector<std::string> buddy_names;
  };

  struct LiveBlock {
    std::string name;
    std::int64_t offset = 0;
    std::uint64_t size = 0;
    std::size_t from = 0;
    std::size_t until = 0;
  };

  // Bytes that the allocator wrote, with one store or with several alike.
  struct Word {
    std::int64_t offset = 0;
    std::uint64_t size = 0;
    std::string variable;  // Its name, if it is a variable and so has no offset.
    std::string value;
    bool is_link = false;  // It holds the address of the offset `target`.
    std::int64_t target = 0;
    std::size_t writer = 0;  // An index of `writers`.
    std::size_t from = 0;
    std::size_t until = 0;
    bool is_new = true;     // Step `from` wrote it, and did not merely come to show it.
    bool is_focus = false;  // The finding is about it.
  };

  struct Line {
    std::string file;
    unsigned line = 0;
    std::string function;
  };
  struct Writer {
    std::string call;
    std::vector<Line> stack;  // The line that wrote, and then that of each caller.
  };

  std::vector<Step> steps;
  std::vector<LiveBlock> blocks;
  std::vector<Word> words;
  std::vector<Writer> writers;
  std::uint64_t root_size = 0;    // Of the largest block, if there are `buddies`.
  bool are_blocks_filled = true;  // See Recording.
  std::string remark;             // What the picture leaves out.
};

}  // namespace buddylab
