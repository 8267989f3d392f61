#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/result.h"
#include "tools/submission/inspect/backtrace.h"
#include "tools/submission/source_line.h"

namespace buddylab {

// A trace that stays longer than this takes too long to vary or to profile.
inline constexpr std::size_t kMostStepsOfExperiment = 600;

// A failing trace that has been shrunk, with all that was found out on the way.
struct Reproducer {
  Trace trace;
  std::string observed;
  Evidence evidence;
  Cause cause;
  std::vector<HeapFrame> frames;
  std::vector<BlamedLine> lines;

  // For finding more lines.
  Trace before_shrinking;            // The calls with which the check first showed the fault.
  CallProfile profile;               // What the faulty call did.
  CallProfile earlier_calls;         // Their profiles, joined.
  std::vector<SourceLine> suspects;  // Every line that might be to blame, the likeliest first.
  // For these two, see Failure.
  std::vector<SourceLine> ranked_lines;
  std::string mended_at;
};

}  // namespace buddylab
