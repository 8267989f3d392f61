#pragma once

#include "allocator/fit/headers.h"
#include "allocator/fit/hole_tree.h"

namespace buddylab::fit {

// A policy says how the holes are sorted, and chooses one of them. choose() is called only when
// some hole has at least `size` bytes. `rover` is the roving pointer, where next fit resumes its
// search.

struct First {
  static constexpr Order kOrder = Order::kByAddress;
  static Offset choose(const HoleTree& holes, Size size, Offset /*rover*/) {
    return holes.first_fit(size);
  }
};

struct Next {
  static constexpr Order kOrder = Order::kByAddress;
  static Offset choose(const HoleTree& holes, Size size, Offset rover) {
    const Offset ahead = holes.first_fit(size, rover);
    return ahead != kNowhere ? ahead : holes.first_fit(size);
  }
};

// Best fit is first fit over holes sorted by size.
struct Best : First {
  static constexpr Order kOrder = Order::kBySizeThenAddress;
};

// Worst fit is first fit for a request as large as the largest hole.
struct Worst {
  static constexpr Order kOrder = Order::kByAddress;
  static Offset choose(const HoleTree& holes, Size /*size*/, Offset /*rover*/) {
    return holes.first_fit(holes.largest());
  }
};

}  // namespace buddylab::fit
