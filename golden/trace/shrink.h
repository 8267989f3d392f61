#pragma once

// Shrinking turns a long failing trace into a short one that fails in the same way.
//
// It is a greedy search. Each pass proposes simpler traces, and the caller's Chooser runs them and
// picks the first that still fails. These passes repeat until none of them makes progress:
//   1. Make the arena smaller. This comes first, since it makes every later run quicker.
//   2. Remove chunks of steps, halving the chunk size down to a single step.
//   3. Simplify single steps: turn a realloc into a free and a malloc, or round a size.
//   4. If none of those helped and the trace is short, remove two steps at once.

#include <functional>
#include <optional>

#include "golden/trace/trace.h"

namespace buddylab {

// A list of simpler traces that are made on demand. make(i), for i below `count`, returns nullopt
// if that edit does not apply.
struct Candidates {
  std::size_t count;
  std::function<std::optional<Trace>(std::size_t)> make;
};

struct ShrinkChoice {
  std::size_t index;
  Trace trace;  // The candidate, cut after the step at which it fails.
};

// Finds the first candidate that still fails in the same way, or returns nullopt if none
// does. A chooser can end the shrinking early, for example when its time is up, by always
// returning nullopt.
using Chooser = std::function<std::optional<ShrinkChoice>(const Candidates&)>;

// Removes steps and lowers sizes until no single such change keeps the failure.
Trace shrink(const Trace& failing, const Chooser& choose);

}  // namespace buddylab
