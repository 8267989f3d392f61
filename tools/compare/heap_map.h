#pragma once

#include <string>

#include "golden/replay/variants.h"
#include "golden/trace/trace.h"

namespace buddylab {

// The transcript of a trace, with a map of the heap, such as [##....#.], under each step that could
// have changed it.
std::string transcript_with_maps(const Trace& trace, const Variant& variant);

}  // namespace buddylab
