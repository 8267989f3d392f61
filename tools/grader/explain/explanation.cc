#include "tools/grader/explain/explanation.h"

#include "golden/trace/trace.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/result.h"

namespace buddylab {

void Explanation::write_to(Check& check) const {
  check.fail(observed);
  check.reproducer = format_trace(reproducer);
  check.frames = frames;
  check.lines = lines;
  cause.value_or(Cause{"unknown/" + check.name, "A failure that does not always happen"})
      .write_to(check);
}

}  // namespace buddylab
