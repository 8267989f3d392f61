#pragma once

#include <vector>

#include "golden/model/model.h"
#include "golden/trace/builder.h"
#include "golden/trace/trace.h"

namespace buddylab {

// A call, with one kind of argument. Those from kFreeNull on are edge calls.
enum class CallKind {
  kMalloc,
  kFree,
  kRealloc,
  kFreeNull,
  kFreeStale,     // Of a block that has been freed.
  kFreeInterior,  // Of a pointer into a live block.
  kFreeOutside,   // Of a pointer before the arena, past it, or 2^32 bytes away.
  kMallocZero,
  kMallocHuge,
  kReallocNull,
  kReallocZero,
  kReallocHuge,
  kReallocBadPointer,      // With each of the pointers that free must refuse, except NULL.
  kReallocBadPointerZero,  // The same pointers, with size 0.
  kReallocBadPointerHuge,
};

// Traces that make one kind of call in each of a range of heaps: empty, full, with the first or the
// last block live, with holes of many sizes, and after a failed call. In each, the call is made on
// the first and the last live block, and with the sizes at the edges of what fits.
//
// In an arena of over 2^12 smallest blocks, where many allocators are slow, one heap stands for
// all.
std::vector<Trace> call_matrix(ModelFactory make_model, Geometry geometry, CallKind kind);

}  // namespace buddylab
