#include "tools/grader/traces/assignments.h"

#include "golden/suites/files.h"
#include "tools/grader/traces/buddy_mistakes.h"
#include "tools/grader/traces/fit_assignments.h"
#include "tools/grader/traces/trace_assignment.h"
#include "tools/grader/traces/wrong_buddies.h"

namespace buddylab {

std::vector<const Assignment*> trace_assignments() {
  static const TraceAssignment buddy({.name = "buddy",
                                      .suite = files_under(suite_files(), "buddy"),
                                      .starter = files_under(suite_files(), "starter"),
                                      .mistakes = {diagnose_buddy_geometry, diagnose_buddy},
                                      .wrong_allocators = wrong_buddies()});
  static const std::vector<TraceAssignment> fits = [] {
    const std::vector<TraceAssignment::Definition> definitions = fit_assignments();
    return std::vector<TraceAssignment>(definitions.begin(), definitions.end());
  }();
  std::vector<const Assignment*> all = {&buddy};
  for (const TraceAssignment& fit : fits) all.push_back(&fit);
  return all;
}

}  // namespace buddylab
