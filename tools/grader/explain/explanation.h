#pragma once

#include <optional>
#include <string>
#include <vector>

#include "golden/trace/trace.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/evidence.h"
#include "tools/grader/result.h"
#include "tools/submission/driver_session.h"
#include "tools/submission/source_line.h"

namespace buddylab {

// What a student is told about one failing trace.
struct Explanation {
  Trace reproducer;
  std::string observed;
  std::optional<Cause> cause;  // Empty if the failure did not happen again during shrinking.
  std::vector<HeapFrame> frames;
  std::vector<BlamedLine> lines;

  // For finding more lines: the evidence of the reproducer, and what its faulty call did.
  std::optional<Evidence> evidence;
  CallProfile profile;
  CallProfile earlier_calls;         // Their profiles, joined.
  std::vector<SourceLine> suspects;  // Every line that might be to blame, the likeliest first.

  // Marks `check` as failed, and copies this explanation into it.
  void write_to(Check& check) const;
};

}  // namespace buddylab
