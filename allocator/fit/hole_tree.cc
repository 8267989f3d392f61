#include "allocator/fit/hole_tree.h"

#include <algorithm>
#include <cstdlib>

namespace buddylab::fit {

void HoleTree::insert(Offset hole, Size size) {
  node(hole) = {.height = 1, .size = size, .largest = size, .child = {kNowhere, kNowhere}};
  const Path path = path_to(hole);
  path.last() = hole;
  retrace(path, path.length - 1);
}

void HoleTree::erase(Offset hole) {
  const Offset left = node(hole).child[kLeft];
  const Offset right = node(hole).child[kRight];
  if (left == kNowhere || right == kNowhere) {
    const Path path = path_to(hole);
    path.last() = left == kNowhere ? right : left;
    retrace(path, path.length - 1);
    return;
  }
  Offset next = right;
  while (node(next).child[kLeft] != kNowhere) next = node(next).child[kLeft];
  erase(next);
  substitute(hole, next, node(next).size);
}

void HoleTree::reshape(Offset hole, Offset new_start, Size new_size) {
  if (order_ == Order::kByAddress) return substitute(hole, new_start, new_size);
  erase(hole);
  insert(new_start, new_size);
}

bool HoleTree::before(Offset first, Offset second) const {
  if (order_ == Order::kByAddress) return first < second;
  const auto key = [&](Offset hole) { return __uint128_t{node(hole).size} << 64 | hole; };
  return key(first) < key(second);
}

Offset HoleTree::search(Offset top, Size size, Offset from) const {
  for (; top != kNowhere && node(top).largest >= size; top = node(top).child[kRight]) {
    if (top < from) continue;
    const Offset earlier = search(node(top).child[kLeft], size, from);
    if (earlier != kNowhere) return earlier;
    if (node(top).size >= size) return top;
  }
  return kNowhere;
}

inline HoleTree::Path HoleTree::path_to(Offset hole) {
  Path path;
  path.push(root_);
  for (Offset at = root_; at != hole && at != kNowhere; at = path.last()) {
    path.push(node(at).child[before(at, hole)]);
  }
  return path;
}

// Gives the place of `hole` in the tree to a hole that sorts next to it.
void HoleTree::substitute(Offset hole, Offset successor, Size size) {
  const Path path = path_to(hole);
  Hole moved = node(hole);
  moved.size = size;
  node(successor) = moved;
  path.last() = successor;
  retrace(path, path.length);
}

// Mends the first `length` nodes of `path`, from the bottom up, until nothing above can tell.
void HoleTree::retrace(const Path& path, int length) {
  while (length-- > 0) {
    Uint40& link = *path.links[length];
    const int old_height = node(link).height;
    const Size old_largest = node(link).largest;
    rebalance(link);
    if (node(link).height == old_height && node(link).largest == old_largest) return;
  }
}

inline void HoleTree::rebalance(Uint40& link) {
  const int tilt = lean(link);
  if (std::abs(tilt) <= 1) return summarise(link);
  const bool heavy = tilt > 0;
  Uint40& child = node(link).child[heavy];
  if (lean(child) * tilt < 0) rotate(child, !heavy);
  rotate(link, heavy);
}

// Lifts the child on `side` into its parent's place.
void HoleTree::rotate(Uint40& link, bool side) {
  const Offset parent = link;
  const Offset child = node(parent).child[side];
  node(parent).child[side] = node(child).child[!side];
  node(child).child[!side] = parent;
  link = child;
  summarise(parent);
  summarise(child);
}

inline int HoleTree::lean(Offset hole) const {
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

bool HoleTree::consistent(Offset hole) const {
  const Summary fresh = summary(hole);
  return node(hole).height == fresh.height && node(hole).largest == fresh.largest &&
         std::abs(lean(hole)) <= 1;
}

}  // namespace buddylab::fit
