#pragma once

#include <cstddef>
#include <optional>

#include "golden/trace/step.h"
#include "golden/trace/trace.h"

// Ways to make one trace from another, for shrinking and for experiments.
namespace buddylab {

// Each result gets a name of its own (a, b, c and so on), and each step its own line number.
Trace renamed(const Trace& trace);

// The first `count` steps, and at least the init.
Trace prefix(const Trace& trace, std::size_t count);

Trace without(const Trace& trace, Op op);
Trace with_last_info(const Trace& trace);
Trace with_every_info(const Trace& trace);

// A renamed trace less the steps from `first` up to `last`, and less what depended on them.
Trace without_steps(const Trace& trace, std::size_t first, std::size_t last);

// The realloc at `index` as the malloc, the free, or the free and malloc that it stands for.
Trace without_realloc(const Trace& trace, std::size_t index);

// The init changed by so many orders, and every size and offset multiplied by 2^scale. Nothing, if
// that is no longer a trace.
std::optional<Trace> resized(const Trace& trace, int initial_size, int min_size, int scale);

}  // namespace buddylab
