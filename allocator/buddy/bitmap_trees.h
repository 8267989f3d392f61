#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "allocator/buddy/node.h"
#include "allocator/buddy/regions.h"

namespace buddylab::buddy {

// For each level, a set of free blocks, kept so that the lowest is quick to find.
//
// Each set is a 64-way tree of bitmaps. Layer 0 has a bit for each node of the level. Each layer
// above has a bit for each word of the layer below, which is set if that word is not zero. To find
// the lowest free block, follow the lowest set bit down from the top. All levels together take
// about 2 bits for each cell.
//
// Every level has the same number of layers, and insert() and take_first() go through them all.
// Stopping early would save a few stores, but would cost a branch that the processor cannot
// predict.
class BitmapTrees {
 public:
  BitmapTrees() = default;
  BitmapTrees(Level root, AddressPlanner& planner) : cells_(bit(root)), root_(root) {
    for (Layer layer = 0; layer < full_depth(); ++layer) {
      layers_[layer] = planner.add<Word>((2 * cells_ >> reach(layer)) + root + 1);
    }
  }

  // Bit k is set if level k has a free block.
  Word levels() const { return levels_; }

  // Whether `node` is a listed free block. Callers may ask about the root's buddy, which does not
  // exist. That gets the same key as the root, and the answer is false, because a free root is
  // always in the tail and so is never listed.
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

  // `node` must be in the set. Its bit is cleared in each layer, until a word is left with others.
  void erase(Node node) {
    Key at = key(node);
    Layer layer = 0;
    do {
      Word& bits = word(layer, node.level, at / 64);
      bits ^= bit(at);
      if (bits != 0) return;
      at /= 64;
    } while (++layer < depth_);
    levels_ ^= bit(node.level);
  }

  // Removes and returns the block of `level` that has the lowest address. There must be one.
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

  // Adds layers on top until the trees cover `cell`. So in a large arena, a call goes through only
  // as many layers as the part in use needs.
  void extend_to(Cell cell) {
    for (; cell >> reach(depth_ - 1) != 0; ++depth_) {
      for (Word levels = levels_; levels != 0; levels &= levels - 1) {
        const Level level = lowest_bit(levels);
        word(depth_, level, top(level) / 64) = bit(top(level));
      }
    }
  }

  // Zeroes the words that belong to `region`.
  void clear(const Region& region) {
    for_each_word(region, [&](Layer layer, Level level, Key at) { word(layer, level, at) = 0; });
  }

  // Counts the listed blocks. Returns nothing if a layer does not agree with the one below it.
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

  bool same_layout(const BitmapTrees& other) const {
    return cells_ == other.cells_ && root_ == other.root_ && layers_ == other.layers_;
  }

 private:
  using Layer = unsigned;
  // Every tree has at least this many layers, enough for 2^18 cells. The code for them is unrolled.
  static constexpr Layer kUnrolled = 3;

  // A node's key is its number as in a binary heap: the root is 1, and the halves of n are 2n and
  // 2n + 1. So the nodes of one level have consecutive keys, in address order.
  using Key = std::uint64_t;
  Key key(Node node) const { return (cells_ | node.start) >> node.level; }

  // One word of `layer` covers 2^reach(layer) nodes.
  static constexpr Level reach(Layer layer) { return kWordLevels * (layer + 1); }

  // The number of layers that the whole arena would need.
  Layer full_depth() const { return std::max(kUnrolled, (root_ + kWordLevels - 1) / kWordLevels); }

  // The index of the one word in the top layer that is the root of a level's tree.
  Key top(Level level) const { return key({0, level}) >> reach(depth_ - 1); }

  // Word number `at` of a level's bitmap in `layer`. Each layer is one array that all levels share.
  // Levels near the root have so few nodes that their keys would all fall in word 0, so each level
  // is shifted along the array by its distance from the root.
  Word& word(Layer layer, Level level, Key at) const {
    return layers_[layer][at + (root_ - level)];
  }

  // Follows the lowest set bits from word `at` of kLayer down to layer 0, and returns the key that
  // it finds. On the way back up, it clears that key's bit, and the bit of each word that became
  // zero.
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

  // Clears the lowest set bit of `bits` if `emptied` is 1, and does nothing if it is 0. Then sets
  // `emptied` to 1 if `bits` is now zero and otherwise to 0, ready for the layer above. It needs no
  // branch, because x & (x - 1) is x without its lowest bit, and x & (x - 0) is x.
  static void drop_lowest(Word& bits, Word& emptied) {
    bits &= bits - emptied;
    emptied = bits == 0;
  }

  // Calls visit(layer, level, index) for each word that belongs to `region`.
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
  Layer depth_ = kUnrolled;  // The number of layers in use.
  std::array<Word*, kMaxLevel / kWordLevels> layers_{};
};

}  // namespace buddylab::buddy
