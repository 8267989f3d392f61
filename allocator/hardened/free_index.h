#pragma once

#include <cstddef>
#include <optional>

#include "allocator/hardened/cell_map.h"

namespace buddylab::hardened {

// Finds the lowest run of free cells that is long enough, in O(log n) of the part of the heap that
// has been used. It is a binary tree over the groups of the map, and each node holds the Gaps of
// the groups below it.
//
// The tree is only a guide. A node that fails its check is worked out again from its children, and
// the map confirms every answer, so one copy is enough.
class FreeIndex {
 public:
  FreeIndex(Medium& medium, const Layout& layout, CellMap& map)
      : medium_(medium), layout_(layout), map_(map) {}

  void format();

  std::optional<Run> find(std::size_t cells);
  // Any run that is long enough, which is usually quicker than the lowest.
  std::optional<Run> find_any(std::size_t cells);
  // Whether the cells of `run` are free. If so, the map now reaches them.
  bool available(Run run);

  // As CellMap::assign, keeping the tree up to date.
  void assign(Run run, CellMap::Kind first);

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
  bool is_stored(Node node) const { return node.width > 1 && node.middle() < map_.reach(); }
  bool holds(Node node, const Gaps& gaps) const;
  void store(Node node, Gaps gaps);
  Gaps gaps(Node node);
  Gaps work_out(Node node);
  template <class Keep>
  Gaps refresh(Node node, std::size_t first, std::size_t last, Keep keep);
  void refresh(std::size_t first, std::size_t last);
  std::optional<Run> search(std::size_t cells);

  Medium& medium_;
  const Layout& layout_;
  CellMap& map_;
};

}  // namespace buddylab::hardened
