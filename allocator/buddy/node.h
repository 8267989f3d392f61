#pragma once

#include <bit>
#include <cstdint>

#include "allocator/break.h"

namespace buddylab::buddy {

// The arena is a row of cells, each the size of the smallest block. A block of level k is 2^k cells
// long. A Cell is the number of a cell, or a count of them.
using Cell = std::uint64_t;
using Level = unsigned;

// No machine has the address space for more than 2^48 cells.
inline constexpr Level kMaxLevel = 48;
inline constexpr Level kNoLevel = 0xff;

// The bitmaps are made of words of 2^kWordLevels bits. So one word covers as many nodes as lie
// kWordLevels levels below a single node.
using Word = std::uint64_t;
inline constexpr Level kWordLevels = 6;

// Positions are taken modulo 64, so a position in a bitmap can be used directly on its word.
constexpr Word bit(std::uint64_t position) { return Word{1} << (position % 64); }
constexpr bool has_bit(Word word, std::uint64_t position) { return (word >> (position % 64)) & 1; }
constexpr unsigned count_bits(Word word) { return static_cast<unsigned>(std::popcount(word)); }
// The position of the lowest set bit. `word` must not be 0.
constexpr Level lowest_bit(Word word) { return static_cast<unsigned>(__builtin_ctzll(word)); }

// A node of the buddy tree, which is a place where a block can be: 2^level cells that start at a
// multiple of 2^level.
struct Node {
  Cell start;
  Level level;

  constexpr Cell cells() const { return bit(level); }
  constexpr Cell end() const { return start + cells(); }

  constexpr Node buddy() const { return {start ^ cells(), level}; }
  constexpr Node parent() const { return {start & ~cells(), level + 1}; }

  constexpr explicit operator bool() const { return level != kNoLevel; }
};

// Means "no block", and converts to false. A std::optional<Node> would be clearer, but g++ passes
// it through memory, which doubles the cost of a call.
inline constexpr Node kNoNode{0, kNoLevel};

// Assigns addresses to arrays, one after another. It never touches the memory, so a whole heap can
// be planned before virtual_sbrk is asked for it.
class AddressPlanner {
 public:
  explicit AddressPlanner(std::uintptr_t start) : end_(start) {}

  template <class T>
  T* add(std::uint64_t count, std::uintptr_t alignment = alignof(T)) {
    const std::uintptr_t start = align_up(end_, alignment);
    end_ = start + count * sizeof(T);
    return reinterpret_cast<T*>(start);
  }

  std::uintptr_t end() const { return end_; }

 private:
  std::uintptr_t end_;
};

}  // namespace buddylab::buddy
