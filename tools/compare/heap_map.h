#pragma once

#include <string>
#include <vector>

#include "golden/replay/variants.h"
#include "golden/trace/trace.h"
#include "tools/grader/history/recording.h"

namespace buddylab {

// The transcript of a trace, with a map of the heap, such as [##....#.], under each step that could
// have changed it.
std::string transcript_with_maps(const Trace& trace, const Variant& variant);

// Such a map for each call of a submission. Only the bytes that were asked for are known to be
// used. The maps all cover the same addresses: the heap at its largest, or if that is not known, or
// is mostly never used, as far as the blocks reach.
std::vector<std::string> maps_of_blocks(const Recording& recording);

}  // namespace buddylab
