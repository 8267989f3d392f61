#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>

#include "allocator/fit/headers.h"

namespace buddylab::fit {

enum class Order : std::uint8_t { kByAddress, kBySizeThenAddress };

struct Neighbours {
  Offset left = kNowhere;
  Offset right = kNowhere;
};

// An AVL tree whose nodes are the headers of the holes themselves. Each node records the size of
// the largest hole in its subtree. A search can therefore skip every subtree in which nothing fits,
// and finds the first hole that does in one descent.
//
// Every operation but intact() takes O(log holes), and writes only to `root` and to holes' headers.
class HoleTree {
 public:
  HoleTree(std::byte* arena, Uint40& root, Order order)
      : arena_(arena), root_(root), order_(order) {}

  // Makes a hole of the `size` bytes at `hole`.
  void insert(Offset hole, Size size);
  void erase(Offset hole);
  // Gives a hole a new start and size. No other hole may lie between its old start and its new one.
  void reshape(Offset hole, Offset new_start, Size new_size);

  // The first hole in the tree's order that has at least `size` bytes, or kNowhere. If the tree is
  // sorted by address, `from` may be given to skip the holes that start before it.
  Offset first_fit(Size size, Offset from = 0) const { return search(root_, size, from); }
  Size largest() const { return largest_below(root_); }

  Order order() const { return order_; }
  // The nearest hole on each side of a used block. The tree must be sorted by address.
  Neighbours around(Offset block) const;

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
  static constexpr int kMaxHeight =
      56;  // A taller AVL tree has more nodes than any arena can hold.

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

  // In a large heap, reading a node is a cache miss. The descent needs one child, and rebalancing
  // on the way back up needs the other, so both are fetched at once. This must be inlined: gcc
  // takes a function that only prefetches to have no effect, and drops the call.
  [[gnu::always_inline]] void prefetch_children(Offset hole) const {
    for (const Offset child : node(hole).child)
      __builtin_prefetch(arena_ + (child == kNowhere ? hole : child));
  }

  bool before(Offset first, Offset second) const;
  Offset search(Offset top, Size size, Offset from) const;
  Path path_to(Offset hole);
  void substitute(Offset hole, Offset successor, Size size);
  void retrace(const Path& path, int length);
  void rebalance(Uint40& link);
  void rotate(Uint40& link, bool side);
  int balance(Offset hole) const;
  Summary summary(Offset hole) const;
  void summarise(Offset hole);
  bool consistent(Offset hole) const;

  std::byte* arena_;
  Uint40& root_;
  Order order_;
};

inline void HoleTree::insert(Offset hole, Size size) {
  node(hole) = {.height = 1, .size = size, .largest = size, .child = {kNowhere, kNowhere}};
  const Path path = path_to(hole);
  path.last() = hole;
  retrace(path, path.length - 1);
}

inline void HoleTree::erase(Offset hole) {
  const Offset left = node(hole).child[kLeft];
  const Offset right = node(hole).child[kRight];
  if (left == kNowhere || right == kNowhere) {
    const Path path = path_to(hole);
    path.last() = left == kNowhere ? right : left;
    retrace(path, path.length - 1);
    return;
  }
  // With two children, the next hole in order is taken out of its own place and given this one's.
  Offset next = right;
  while (node(next).child[kLeft] != kNowhere) next = node(next).child[kLeft];
  erase(next);
  substitute(hole, next, node(next).size);
}

inline void HoleTree::reshape(Offset hole, Offset new_start, Size new_size) {
  if (order_ == Order::kByAddress) return substitute(hole, new_start, new_size);
  erase(hole);
  insert(new_start, new_size);
}

inline bool HoleTree::before(Offset first, Offset second) const {
  if (order_ == Order::kByAddress) return first < second;
  const auto key = [&](Offset hole) { return __uint128_t{node(hole).size} << 64 | hole; };
  return key(first) < key(second);
}

inline Offset HoleTree::search(Offset top, Size size, Offset from) const {
  for (; top != kNowhere && node(top).largest >= size; top = node(top).child[kRight]) {
    if (top < from) continue;
    prefetch_children(top);
    const Offset earlier = search(node(top).child[kLeft], size, from);
    if (earlier != kNowhere) return earlier;
    if (node(top).size >= size) return top;
  }
  return kNowhere;
}

inline Neighbours HoleTree::around(Offset block) const {
  Neighbours found;
  for (Offset at = root_; at != kNowhere; at = node(at).child[at < block]) {
    prefetch_children(at);
    found.left = at < block ? at : found.left;
    found.right = at < block ? found.right : at;
  }
  return found;
}

inline HoleTree::Path HoleTree::path_to(Offset hole) {
  Path path;
  path.push(root_);
  for (Offset at = root_; at != hole && at != kNowhere; at = path.last()) {
    prefetch_children(at);
    path.push(node(at).child[before(at, hole)]);
  }
  return path;
}

// Puts `successor`, with `size` bytes, at the place of `hole` in the tree. It must belong at the
// same place in the tree's order.
inline void HoleTree::substitute(Offset hole, Offset successor, Size size) {
  const Path path = path_to(hole);
  Hole moved = node(hole);
  moved.size = size;
  node(successor) = moved;
  path.last() = successor;
  retrace(path, path.length);
}

// Rebalances the first `length` nodes of `path`, from the bottom up. It stops at a subtree whose
// height and largest hole have not changed, since the nodes above depend on nothing else.
inline void HoleTree::retrace(const Path& path, int length) {
  while (length-- > 0) {
    Uint40& link = *path.links[length];
    const int old_height = node(link).height;
    const Size old_largest = node(link).largest;
    rebalance(link);
    if (node(link).height == old_height && node(link).largest == old_largest) return;
  }
}

// The usual AVL step: one rotation, or two if the taller child is taller on its inner side.
inline void HoleTree::rebalance(Uint40& link) {
  const int factor = balance(link);
  if (std::abs(factor) <= 1) return summarise(link);
  const bool taller_side = factor > 0;
  Uint40& child = node(link).child[taller_side];
  if (balance(child) * factor < 0) rotate(child, !taller_side);
  rotate(link, taller_side);
}

// Lifts the child on `side` into its parent's place.
inline void HoleTree::rotate(Uint40& link, bool side) {
  const Offset parent = link;
  const Offset child = node(parent).child[side];
  node(parent).child[side] = node(child).child[!side];
  node(child).child[!side] = parent;
  link = child;
  summarise(parent);
  summarise(child);
}

// The height of the right subtree, less that of the left.
inline int HoleTree::balance(Offset hole) const {
  return height(node(hole).child[kRight]) - height(node(hole).child[kLeft]);
}

inline HoleTree::Summary HoleTree::summary(Offset hole) const {
  const Offset left = node(hole).child[kLeft];
  const Offset right = node(hole).child[kRight];
  return {static_cast<std::uint8_t>(1 + std::max(height(left), height(right))),
          std::max({Size{node(hole).size}, largest_below(left), largest_below(right)})};
}

inline void HoleTree::summarise(Offset hole) {
  const Summary fresh = summary(hole);
  node(hole).height = fresh.height;
  node(hole).largest = fresh.largest;
}

inline bool HoleTree::consistent(Offset hole) const {
  const Summary fresh = summary(hole);
  return node(hole).height == fresh.height && node(hole).largest == fresh.largest &&
         std::abs(balance(hole)) <= 1;
}

}  // namespace buddylab::fit
