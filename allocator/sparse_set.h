#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace buddylab {

// A set of the integers 0 to `last`, in storage that need not be cleared first.
//
// It is a tree of 64-bit words. Level 0 has one bit for each integer. Each level above has one bit
// for each word of the level below, which is set if that word holds a member. The top level is a
// single word.
//
// A word is valid only while its bit in the level above is set. Otherwise it may hold junk, and it
// is overwritten when it first gains a member. So clear() need only zero the top word, and a large
// set touches only the pages that its members need. Every operation takes O(log64 last).
//
// Like a Heap, this object is a handle: all of its state is in the storage.
class SparseSet {
 public:
  static constexpr std::uint64_t kNone = UINT64_MAX;

  // The size of the storage that a set needs.
  static constexpr std::size_t bytes(std::uint64_t last) {
    std::size_t words = 0;
    for (unsigned level = 0; level <= top_level(last); ++level) words += width(last, level);
    return words * sizeof(std::uint64_t);
  }

  // `storage` has bytes(last) bytes, aligned to 8.
  SparseSet(void* storage, std::uint64_t last) : top_(top_level(last)) {
    auto* words = static_cast<std::uint64_t*>(storage);
    for (unsigned level = top_ + 1; level-- > 0; words += width(last, level)) rows_[level] = words;
  }

  void clear() { word(top_, 0) = 0; }

  bool contains(std::uint64_t value) const { return marked(deepest_level(value), value); }

  void insert(std::uint64_t value) {
    unsigned level = deepest_level(value);
    word(level, value) |= bit(level, value);
    while (level-- > 0) word(level, value) = bit(level, value);
  }

  // `member` must be in the set.
  void erase(std::uint64_t member) {
    for (unsigned level = 0; level <= top_; ++level) {
      word(level, member) &= ~bit(level, member);
      if (word(level, member) != 0) return;
    }
  }

  // The greatest member that is at most `value`, or kNone.
  std::uint64_t floor(std::uint64_t value) const {
    unsigned level = deepest_level(value);
    if (marked(level, value)) return value;
    // Go up until a word has a lower bit set, and then follow the highest bits down from it.
    for (; level <= top_; ++level) {
      const std::uint64_t lower = word(level, value) & (bit(level, value) - 1);
      if (lower == 0) continue;
      std::uint64_t index = (value >> (6 * level + 6) << 6) + highest(lower);
      while (level-- > 0) index = (index << 6) + highest(rows_[level][index]);
      return index;
    }
    return kNone;
  }

 private:
  static constexpr unsigned highest(std::uint64_t bits) {
    return 63 - static_cast<unsigned>(std::countl_zero(bits | 1));
  }
  static constexpr unsigned top_level(std::uint64_t last) { return highest(last) / 6; }
  // The number of words in a level.
  static constexpr std::size_t width(std::uint64_t last, unsigned level) {
    return (last >> (6 * level) >> 6) + 1;
  }
  // The bit that stands for `value` in a level, and the word that has that bit.
  static std::uint64_t bit(unsigned level, std::uint64_t value) {
    return std::uint64_t{1} << (value >> (6 * level) & 63);
  }

  std::uint64_t& word(unsigned level, std::uint64_t value) const {
    return rows_[level][value >> (6 * level + 6)];
  }
  bool marked(unsigned level, std::uint64_t value) const {
    return (word(level, value) & bit(level, value)) != 0;
  }
  // The lowest level at which the word for `value` is valid.
  unsigned deepest_level(std::uint64_t value) const {
    unsigned level = top_;
    while (level > 0 && marked(level, value)) --level;
    return level;
  }

  unsigned top_;
  std::uint64_t* rows_[10];  // Enough for any `last` below 2^60.
};

}  // namespace buddylab
