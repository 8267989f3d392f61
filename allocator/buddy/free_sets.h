#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "allocator/buddy/node.h"
#include "allocator/buddy/regions.h"

namespace buddylab::buddy {

// The free blocks of each level, as a 64-way tree of bitmaps. Layer 0 has a bit for each node, and
// each layer above has a bit for each word below that is not zero. That is 2 bits a cell in all.
//
// Every level has the same number of layers, and insert() and take_first() go through them all.
// Stopping early would save a few stores, and cost a branch that the processor cannot predict.
class FreeSets {
 public:
  FreeSets() = default;
  FreeSets(Level root, Layout& layout) : cells_(bit(root)), root_(root) {
    for (Layer layer = 0; layer < full_depth(); ++layer) {
      layers_[layer] = layout.add<Word>((2 * cells_ >> reach(layer)) + root + 1);
    }
  }

  // Bit k is set if level k has a free block.
  Word levels() const { return levels_; }

  // The root has no buddy. Asked about one, this answers for the root, which is never listed.
  bool contains(Node node) const { return has_bit(word(0, node.level, key(node) / 64), key(node)); }

  void insert(Node node) {
    Key at = key(node);
    const auto set = [&](Layer layer) {
      word(layer, node.level, at / 64) |= bit(at);
      at /= 64;
    };
#pragma GCC unroll kUnrolled
    for (Layer layer = 0; layer < kUnrolled; ++layer) set(layer);
    for (Layer layer = kUnrolled; layer < depth_; ++layer) set(layer);
    levels_ |= bit(node.level);
  }

  void erase(Node node) {
    Key at = key(node);
    for (Layer layer = 0; layer < depth_; ++layer, at /= 64) {
      Word& bits = word(layer, node.level, at / 64);
      bits ^= bit(at);
      if (bits != 0) return;
    }
    levels_ ^= bit(node.level);
  }

  // Removes the block with the lowest address, from a level that has one.
  Node take_first(Level level) {
    Key at = top(level);
    for (Layer layer = depth_; layer-- > kUnrolled;) {
      at = at * 64 + lowest_bit(word(layer, level, at));
    }
    Word emptied = 1;
    const Key first = take_under<kUnrolled - 1>(level, at, emptied);
    for (Layer layer = kUnrolled; layer < depth_; ++layer) {
      drop_lowest(word(layer, level, at /= 64), emptied);
    }
    levels_ ^= emptied << level;
    return {(first << level) - cells_, level};
  }

  // Adds layers until the trees reach `cell`. A large arena pays only for the part that is in use.
  void extend_to(Cell cell) {
    for (; cell >> reach(depth_ - 1) != 0; ++depth_) {
      for (Word levels = levels_; levels != 0; levels &= levels - 1) {
        const Level level = lowest_bit(levels);
        word(depth_, level, top(level) / 64) = bit(top(level));
      }
    }
  }

  void clear(const Region& region) {
    for_each_word(region, [&](Layer layer, Level level, Key at) { word(layer, level, at) = 0; });
  }

  // The number of blocks, or nothing if some layer is not the summary of the one below.
  std::optional<std::uint64_t> audit(const Regions& regions) const {
    if (depth_ < kUnrolled || depth_ > full_depth()) return std::nullopt;
    std::uint64_t blocks = 0;
    std::uint64_t summary_bits = count_bits(levels_);
    std::uint64_t used_words = 0;
    bool summarised = true;
    regions.for_each_open([&](const Region& region) {
      for_each_word(region, [&](Layer layer, Level level, Key at) {
        const Word bits = word(layer, level, at);
        if (bits == 0) return;
        ++used_words;
        (layer == 0 ? blocks : summary_bits) += count_bits(bits);
        summarised &= layer + 1 >= depth_ ? has_bit(levels_, level) && at == top(level)
                                          : has_bit(word(layer + 1, level, at / 64), at);
      });
    });
    return summarised && summary_bits == used_words ? std::optional(blocks) : std::nullopt;
  }

  bool same_layout(const FreeSets& other) const {
    return cells_ == other.cells_ && root_ == other.root_ && layers_ == other.layers_;
  }

 private:
  using Layer = unsigned;
  // Every tree has these layers, which serve 2^24 cells, so they need no loop.
  static constexpr Layer kUnrolled = 4;

  // Nodes are numbered as in a binary heap: the root is 1, and the halves of n are 2n and 2n + 1.
  using Key = std::uint64_t;
  Key key(Node node) const { return (cells_ | node.start) >> node.level; }

  // A word of `layer` stands for 2^reach nodes.
  static constexpr Level reach(Layer layer) { return kWordLevels * (layer + 1); }

  Layer full_depth() const { return std::max(kUnrolled, (root_ + kWordLevels - 1) / kWordLevels); }

  // The word of the top layer that a level's tree hangs from.
  Key top(Level level) const { return key({0, level}) >> reach(depth_ - 1); }

  // All levels share one array a layer. Those with few nodes would share its first word too, so
  // each level is moved along by one word more than the level above.
  Word& word(Layer layer, Level level, Key at) const {
    return layers_[layer][at + (root_ - level)];
  }

  // Follows the lowest bits down from a word, and on the way back drops those that led to nothing
  // else.
  template <Layer kLayer>
  Key take_under(Level level, Key at, Word& emptied) {
    Word& bits = word(kLayer, level, at);
    Word updated = bits;
    at = at * 64 + lowest_bit(bits);
    if constexpr (kLayer > 0) at = take_under<kLayer - 1>(level, at, emptied);
    drop_lowest(updated, emptied);
    bits = updated;
    return at;
  }

  // `emptied` is 1 if the word below has become zero, and otherwise 0. It is then so for `bits`.
  static void drop_lowest(Word& bits, Word& emptied) {
    bits &= bits - emptied;
    emptied = bits == 0;
  }

  template <class Visit>
  void for_each_word(const Region& region, Visit visit) const {
    for (Layer layer = 0; layer < full_depth(); ++layer) {
      for (Level level = 0; level <= region.node.level; ++level) {
        const Key first = key({region.node.start, level}) >> reach(layer);
        const std::uint64_t count = region.records(std::min(level + reach(layer), root_));
        for (Key at = first; at < first + count; ++at) visit(layer, level, at);
      }
    }
  }

  Word levels_ = 0;
  Cell cells_ = 0;
  Level root_ = 0;
  Layer depth_ = kUnrolled;
  std::array<Word*, kMaxLevel / kWordLevels> layers_{};
};

}  // namespace buddylab::buddy
