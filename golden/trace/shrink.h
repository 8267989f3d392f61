#pragma once

#include <functional>
#include <optional>

#include "golden/trace/trace.h"

namespace buddylab {

// Simpler traces, made on demand. Some indices have none.
struct Candidates {
  std::size_t count;
  std::function<std::optional<Trace>(std::size_t)> make;
};

struct ShrinkChoice {
  std::size_t index;
  Trace trace;  // The candidate, cut after the step at which it fails.
};

// Finds the first candidate that still fails in the same way. Returning nothing ends a pass, so a
// chooser that has spent its budget ends the shrinking.
using Chooser = std::function<std::optional<ShrinkChoice>(const Candidates&)>;

// Removes steps and lowers sizes until no single such change keeps the failure.
Trace shrink(const Trace& failing, const Chooser& choose);

}  // namespace buddylab
