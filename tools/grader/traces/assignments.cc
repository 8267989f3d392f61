#include "tools/grader/traces/assignments.h"

#include "golden/suites/files.h"
#include "tools/grader/traces/buddy_mistakes.h"
#include "tools/grader/traces/trace_assignment.h"
#include "tools/grader/traces/wrong_buddies.h"

namespace buddylab {

std::vector<const Assignment*> trace_assignments() {
  static const TraceAssignment buddy({.name = "buddy",
                                      .suite = files_under(suite_files(), "buddy"),
                                      .starter = files_under(suite_files(), "starter"),
                                      .placement = diagnose_buddy,
                                      .wrong_allocators = wrong_buddies()});
  return {&buddy};
}

}  // namespace buddylab
