#pragma once

#include <bit>
#include <cstdint>

namespace buddylab::buddy {

// The arena is a row of cells, each the size of the smallest block. A block of level k is 2^k
// cells.
using Cell = std::uint64_t;
using Level = unsigned;

// No machine has the address space for more than 2^48 cells.
inline constexpr Level kMaxLevel = 48;

// The bitmaps are made of words of 2^kWordLevels bits.
using Word = std::uint64_t;
inline constexpr Level kWordLevels = 6;

constexpr Word bit(std::uint64_t position) { return Word{1} << (position % 64); }
constexpr bool has_bit(Word word, std::uint64_t position) { return (word >> (position % 64)) & 1; }
constexpr unsigned lowest_bit(Word word) { return static_cast<unsigned>(std::countr_zero(word)); }

// A place where a block can be: the `index`th run of 2^level cells.
struct Node {
  Level level;
  std::uint64_t index;

  static constexpr Node around(Cell cell, Level level) { return {level, cell >> level}; }

  constexpr Cell cells() const { return Cell{1} << level; }
  constexpr Cell start() const { return index << level; }
  constexpr Cell end() const { return (index + 1) << level; }

  constexpr Node buddy() const { return {level, index ^ 1}; }
  constexpr Node parent() const { return {level + 1, index / 2}; }
  constexpr Node lower_half() const { return {level - 1, index * 2}; }
};

// Deals out the addresses of consecutive arrays, without touching them.
class Layout {
 public:
  explicit Layout(std::uintptr_t start) : end_(start) {}

  template <class T>
  T* add(std::uint64_t count, std::uintptr_t alignment = alignof(T)) {
    const std::uintptr_t start = (end_ + alignment - 1) & ~(alignment - 1);
    end_ = start + count * sizeof(T);
    return reinterpret_cast<T*>(start);
  }

  std::uintptr_t end() const { return end_; }

 private:
  std::uintptr_t end_;
};

}  // namespace buddylab::buddy
