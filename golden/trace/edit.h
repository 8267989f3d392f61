#pragma once

#include <cstddef>
#include <optional>

#include "golden/trace/step.h"
#include "golden/trace/trace.h"

// Ways to make one trace from another, for shrinking and for experiments.
namespace buddylab {

// Returns the trace with a fresh variable (a, b, c and so on) for the result of each malloc and
// realloc, and with its steps numbered from line 1.
Trace renamed(const Trace& trace);

// Returns the first `count` steps, or more if that is needed to include the init step.
Trace prefix(const Trace& trace, std::size_t count);

// Removes every step of the kind `op`.
Trace without(const Trace& trace, Op op);
// Adds an info step at the end.
Trace with_last_info(const Trace& trace);
// Changes the size that the last step asks for.
Trace with_last_size(Trace trace, std::uint64_t size);

// Adds an info step after every step other than a limit.
Trace with_every_info(const Trace& trace);

// Removes the steps in [first, last), except init, from a trace that has been through renamed(). If
// a block is no longer allocated as a result, a later free of it is removed too, and a later
// realloc of it becomes a malloc.
Trace without_steps(const Trace& trace, std::size_t first, std::size_t last);

// Replaces the realloc at `index` with the simpler calls that it stands for: a malloc if its
// pointer is NULL, a free if its size is 0, and otherwise a free followed by a malloc.
Trace without_realloc(const Trace& trace, std::size_t index);

// The size of the smallest block of the trace's arena, or 2^31 if that is less.
std::uint64_t smallest_block(const Trace& trace);
// Raises each request for less than `smallest` bytes, but for at least `least`, to `smallest`.
Trace without_small_requests(Trace trace, std::uint64_t smallest, std::uint64_t least = 1);

// Adds `initial_size` and `min_size` to the arguments of the init step, and multiplies every
// request size and pointer offset by 2^scale, rounding up. Returns nullopt if an argument of init
// or a size would then be out of range.
std::optional<Trace> resized(const Trace& trace, int initial_size, int min_size, int scale);

// The bytes that live blocks have asked for after each step, if every request succeeds.
std::vector<std::uint64_t> live_bytes_after_each_step(const Trace& trace);

}  // namespace buddylab
