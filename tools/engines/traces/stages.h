#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "golden/trace/random.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/explainer.h"
#include "tools/engines/traces/trace_check.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"
#include "tools/grader/findings/failure.h"
#include "tools/grader/stage.h"

// What the engine of traces needs in order to grade work that is only partly written.
namespace buddylab {

Stage stage_of(std::span<const Trace> traces);
inline Stage stage_of(const Trace& trace) { return stage_of({&trace, 1}); }
inline Stage stage_of(const RandomKind& kind) {
  return kind.reallocs > 0                 ? Stage::kRealloc
         : kind.frees + kind.bad_frees > 0 ? Stage::kFree
                                           : Stage::kMalloc;
}

// Cuts each trace off before its first call of a function that the course does not yet ask for.
std::vector<Trace> within_stage(std::vector<Trace> traces, const Course& course);

// Runs only the init step of `trace`, and returns its failure if it writes outside the heap. No
// ordinary check shows that until malloc works.
std::shared_ptr<Failure> stray_write_of_init(Explainer& explainer, const Trace& trace);

// Few checks call nothing but init. So if that is the course's stage, this adds one to `group`,
// with the init steps of those traces.
void add_init_check(Plan& plan, const Course& course, const std::string& group,
                    const RulesOf& rules, const TracesOf& traces);

}  // namespace buddylab
