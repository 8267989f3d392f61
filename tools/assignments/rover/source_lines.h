#pragma once

#include <mutex>
#include <vector>

#include "tools/assignments/rover/causes.h"
#include "tools/assignments/rover/verdict.h"
#include "tools/grader/blame/contrast.h"
#include "tools/grader/result.h"
#include "tools/storm/script.h"
#include "tools/submission/program.h"

namespace buddylab::storm::rover {

// Finds the lines that are to blame for failures, by running their scripts on the instrumented
// build. A call that does not return gets a backtrace. For any other, lines are ranked by contrast
// with passing calls.
class LineFinder {
 public:
  // The passing calls are those of the checks that `result` has passed and discloses in full. They
  // are made from a fixed seed, so they tell nothing of the rubric's.
  LineFinder(const Program& program, const Result& result);

  // `unshrunk` is the failure's script as it was first run. Threads may call this at once.
  std::vector<BlamedLine> find(const Failure& failure, const Script& unshrunk, const Cause& cause);

 private:
  void blame_within_calls(std::vector<BlamedLine>& lines, const Failure& failure,
                          const Script& unshrunk, const Cause& cause);
  const Contrast& contrast();

  const Program& program_;
  std::vector<Script> samples_;
  std::once_flag sampled_;
  Contrast contrast_;
};

}  // namespace buddylab::storm::rover
