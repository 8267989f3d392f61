#pragma once

#include <cstddef>
#include <optional>

#include "allocator/hardened/cell_map.h"
#include "allocator/hardened/layout.h"
#include "allocator/hardened/medium.h"

namespace buddylab::hardened {

// Finds the lowest run of free cells that is long enough, in O(log n) for n cells within the map's
// reach. It is a binary tree whose leaves are the groups of the map. Each inner node holds the Gaps
// of the groups below it.
//
// The tree holds nothing that the map does not, so it is stored only once. A node whose checksum is
// wrong is recomputed from its children, and every answer is confirmed against the map.
class FreeIndex {
 public:
  FreeIndex(Medium& medium, const Layout& layout, CellMap& map)
      : medium_(medium), layout_(layout), map_(map) {}

  void format();

  // The lowest run of `cells` free cells. The cells stay free until assign() is called.
  std::optional<CellRun> find(std::size_t cells);
  // Like find(), but the run need not be the lowest, which is usually quicker.
  std::optional<CellRun> find_any(std::size_t cells);
  // Whether the cells of `run` are free. If they are, the map's reach is extended to cover them.
  bool available(CellRun run);

  // As CellMap::assign, keeping the tree up to date.
  void assign(CellRun run, CellMap::Kind first);

  // Repairs every node that disagrees with the map.
  void rebuild();

 private:
  // The groups [first, first + width), where `width` is a power of two that divides `first`.
  struct Node {
    std::size_t first;
    std::size_t width;

    std::size_t middle() const { return first + width / 2; }
    std::size_t cells() const { return width * kGroupCells; }
    Node left() const { return {first, width / 2}; }
    Node right() const { return {middle(), width / 2}; }
  };

  Node root() const;
  // Leaves are not stored, and nor is a node whose right half is beyond the map's reach.
  bool is_stored(Node node) const { return node.width > 1 && node.middle() < map_.reach(); }
  // Whether the stored node is `gaps`, with the right checksum.
  bool holds(Node node, const Gaps& gaps) const;
  void store(Node node, Gaps gaps);
  Gaps gaps(Node node);
  Gaps recompute(Node node);
  template <class Keep>
  Gaps refresh(Node node, std::size_t first, std::size_t last, Keep keep);
  void refresh(std::size_t first, std::size_t last);
  std::optional<CellRun> search(std::size_t cells);

  Medium& medium_;
  const Layout& layout_;
  CellMap& map_;
};

}  // namespace buddylab::hardened
