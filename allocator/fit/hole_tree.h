#pragma once

#include <cstddef>

#include "allocator/fit/headers.h"

namespace buddylab::fit {

enum class Order : std::uint8_t { kByAddress, kBySizeThenAddress };

// An AVL tree whose nodes are the holes themselves. Each knows the largest hole below it, so one
// descent finds the first that fits. Every operation but intact() takes O(log holes), and writes
// only to `root` and to the headers of holes.
class HoleTree {
 public:
  HoleTree(std::byte* arena, Uint40& root, Order order)
      : arena_(arena), root_(root), order_(order) {}

  // Makes a hole of the `size` bytes at `hole`.
  void insert(Offset hole, Size size);
  void erase(Offset hole);
  // Moves the ends of a hole, without passing any other.
  void reshape(Offset hole, Offset new_start, Size new_size);

  // The first hole in the tree's order with at least `size` bytes, or kNowhere. In address order,
  // the search may leave out the holes that start before `from`.
  Offset first_fit(Size size, Offset from = 0) const { return search(root_, size, from); }
  Size largest() const { return largest_below(root_); }

  // Whether this is a well-formed tree of exactly `count` holes. Follows a link only where
  // `is_hole` accepts it, so damaged links are safe.
  template <class IsHole>
  bool intact(Size count, IsHole is_hole) const {
    Offset previous = kNowhere;
    const auto visit = [&](const auto& self, Offset hole, int depth) -> bool {
      if (hole == kNowhere) return true;
      if (depth == kMaxHeight || !is_hole(hole)) return false;
      if (!self(self, node(hole).child[kLeft], depth + 1)) return false;
      if (count-- == 0 || (previous != kNowhere && !before(previous, hole))) return false;
      previous = hole;
      return self(self, node(hole).child[kRight], depth + 1) && consistent(hole);
    };
    return visit(visit, root_, 0) && count == 0;
  }

 private:
  static constexpr bool kLeft = false;
  static constexpr bool kRight = true;
  static constexpr int kMaxHeight = 56;  // A higher AVL tree has more holes than any arena.

  // The links from the root down to a node, or to the place where it belongs.
  struct Path {
    Uint40* links[kMaxHeight];
    int length = 0;

    void push(Uint40& link) { links[length++] = &link; }
    Uint40& last() const { return *links[length - 1]; }
  };

  // What a node records of its subtree.
  struct Summary {
    std::uint8_t height;
    Size largest;
  };

  Hole& node(Offset hole) const { return *reinterpret_cast<Hole*>(arena_ + hole); }
  int height(Offset hole) const { return hole == kNowhere ? 0 : node(hole).height; }
  Size largest_below(Offset hole) const { return hole == kNowhere ? 0 : Size{node(hole).largest}; }

  bool before(Offset first, Offset second) const;
  Offset search(Offset top, Size size, Offset from) const;
  Path path_to(Offset hole);
  void substitute(Offset hole, Offset successor, Size size);
  void retrace(const Path& path, int length);
  void rebalance(Uint40& link);
  void rotate(Uint40& link, bool side);
  int lean(Offset hole) const;
  Summary summary(Offset hole) const;
  void summarise(Offset hole);
  bool consistent(Offset hole) const;

  std::byte* arena_;
  Uint40& root_;
  Order order_;
};

}  // namespace buddylab::fit
