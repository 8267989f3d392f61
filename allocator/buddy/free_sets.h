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
// Every level has the same number of layers, and an update goes through all of them. Stopping early
// would save a few stores, and cost a branch that the processor cannot predict.
class FreeSets {
 public:
  FreeSets() = default;
  FreeSets(Level root, Layout& layout)
      : root_(root), depth_(std::max(1U, (root + kWordLevels - 1) / kWordLevels)) {
    for (unsigned layer = 0; layer < depth_; ++layer) {
      layers_[layer] = layout.add<Word>((Word{2} << root >> reach(layer)) + root + 1);
    }
  }

  // Bit k is set if level k has a free block.
  Word levels() const { return levels_; }

  bool contains(Node node) const { return has_bit(word(0, node.level, key(node) / 64), key(node)); }

  void insert(Node node) {
    Key at = key(node);
    for (unsigned layer = 0; layer < depth_; ++layer, at /= 64) {
      word(layer, node.level, at / 64) |= bit(at);
    }
    levels_ |= bit(node.level);
  }

  void erase(Node node) {
    Key at = key(node);
    Word emptied = 1;
    for (unsigned layer = 0; layer < depth_; ++layer, at /= 64) {
      emptied = (word(layer, node.level, at / 64) ^= emptied << (at % 64)) == 0;
    }
    levels_ ^= emptied << node.level;
  }

  // The block with the lowest address, of a level that has one.
  Node first(Level level) const {
    const Key base = key({level, 0});
    Key at = base >> reach(depth_ - 1);
    for (unsigned layer = depth_; layer-- > 0;) at = at * 64 + lowest_bit(word(layer, level, at));
    return {level, at - base};
  }

  void clear(const Region& region) {
    for_each_word(region, [&](unsigned layer, Level level, Key at) { word(layer, level, at) = 0; });
  }

  // The number of blocks, or nothing if some layer is not the summary of the one below.
  std::optional<std::uint64_t> audit(const Regions& regions) const {
    std::uint64_t blocks = 0;
    std::int64_t unexplained_bits = std::popcount(levels_);
    bool summarised = true;
    regions.for_each_open([&](const Region& region) {
      for_each_word(region, [&](unsigned layer, Level level, Key at) {
        const Word bits = word(layer, level, at);
        if (bits == 0) return;
        summarised &= layer + 1 == depth_ ? has_bit(levels_, level)
                                          : has_bit(word(layer + 1, level, at / 64), at);
        if (layer == 0) blocks += static_cast<unsigned>(std::popcount(bits));
        unexplained_bits += (layer == 0 ? 0 : std::popcount(bits)) - 1;
      });
    });
    return summarised && unexplained_bits == 0 ? std::optional(blocks) : std::nullopt;
  }

  bool same_layout(const FreeSets& other) const {
    return root_ == other.root_ && depth_ == other.depth_ && layers_ == other.layers_;
  }

 private:
  // Nodes are numbered as in a binary heap: the root is 1, and the halves of n are 2n and 2n + 1.
  using Key = std::uint64_t;
  Key key(Node node) const { return bit(root_ - node.level) | node.index; }

  // A word of `layer` stands for 2^reach nodes.
  static constexpr Level reach(unsigned layer) { return kWordLevels * (layer + 1); }

  // All levels share one array a layer. Those with few nodes would share its first word too, so
  // each level is moved along by one word more than the level above.
  Word& word(unsigned layer, Level level, Key at) const {
    return layers_[layer][at + (root_ - level)];
  }

  template <class Visit>
  void for_each_word(const Region& region, Visit visit) const {
    for (unsigned layer = 0; layer < depth_; ++layer) {
      for (Level level = 0; level <= region.node.level; ++level) {
        const Key first = key(Node::around(region.node.start(), level)) >> reach(layer);
        const std::uint64_t count = region.records(std::min(level + reach(layer), root_));
        for (Key at = first; at < first + count; ++at) visit(layer, level, at);
      }
    }
  }

  Word levels_ = 0;
  Level root_ = 0;
  unsigned depth_ = 0;
  std::array<Word*, kMaxLevel / kWordLevels> layers_{};
};

}  // namespace buddylab::buddy
