#pragma once

// Fits traces that were written for the built-in buddy to the orders and the header of a course.

#include <optional>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"

namespace buddylab {

struct Fit {
  // Where the trace's arena goes among the course's orders.
  enum class Anchor {
    kSmallest,  // Its smallest block becomes the course's.
    kLargest,   // The arena becomes the course's largest block.
    // The same, and all other roots are taken first, so that the heap runs out where the arena
    // does. With the others, the requests that the arena refuses are dropped.
    kWholeHeap,
    kEightRoots,  // An eighth of the arena becomes the largest block, and no request is for more.
  };
  enum class Sizes {
    kMiddle,  // Each is far from the edges of its order, so that rounding has checks of its own.
    kAlike,   // An exact fit stays one, and so does a size that is one byte over.
  };

  Anchor anchor = Anchor::kSmallest;
  Sizes sizes = Sizes::kMiddle;
};

// Returns nullopt if the course has too few orders, or a heap that does not run out.
std::optional<Trace> fitted(const Trace& trace, Fit fit, const Rules& rules);

// Gives a trace the init step of the course.
Trace with_course_init(Trace trace, const Rules& rules);

// Frees the blocks that are still live. All choices then lead to the same heap.
Trace with_all_freed(Trace trace);

// A wrong heap shows only in what later requests get. These two add requests that bring it out, and
// that all succeed in a right one.

// One request for each free block, the largest first. This shows a block that is lost, or that has
// not merged.
Trace with_every_hole_taken(const Trace& trace, const Rules& rules);
// One request more than there are free blocks, for each order below the largest. This shows a free
// block that should not be there.
Trace with_every_order_used_up(const Trace& trace, const Rules& rules);

}  // namespace buddylab
