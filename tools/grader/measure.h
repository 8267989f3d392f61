#pragma once

#include <functional>

#include "tools/grader/check_spec.h"
#include "tools/grader/findings/failure.h"
#include "tools/grader/outcome.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

// How a figure earns marks by degree.
struct MeasureScale {
  Measure figure;  // What the result calls it. One with no name is not reported.
  Thresholds thresholds;
  bool goes_by_doublings = false;  // Each doubling counts alike, as suits a count.
};

// What was read off a run.
struct Reading {
  double value;             // A share is from 0 to 1, and is reported as a percentage.
  Explanation explanation;  // Its cause and lines are used only if the marks are not whole.
};

// The one way in which a figure becomes marks. `run` is the judged outcome of the very run that the
// figure comes from. Unless that passed it is returned as it is, and `read` is not called. Nor is
// it if a broken rule lets the submission keep memory where no figure would show it.
Outcome measure(const Grading& grading, const MeasureScale& scale, Outcome run,
                const std::function<Reading()>& read);

}  // namespace buddylab
