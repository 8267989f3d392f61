#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/explainer.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/outcome.h"

namespace buddylab {

// Gives the rules for one build of a submission.
using RulesOf = std::function<TraceRules(const Grading&)>;
// Gives the traces of a check. They may depend on the rubric's seed, and on --quick.
using TracesOf = std::function<std::vector<Trace>(const Grading&, const Rules&)>;

// What running the traces of one check showed. It is the `record` of that check's Outcome.
struct TraceRecord {
  std::vector<Trace> traces;
  const Explainer* explainer = nullptr;  // With the program that ran them, and its rules.
  Conditions conditions;
  std::size_t passed = 0;  // How many of them went right.
  JudgedRun last;          // The run of the one that failed, or else of the last.
  // The first in which a block ran past the break, by no more than is tolerated.
  std::optional<std::pair<std::size_t, ProfiledRun>> overrun;
  std::set<Op> seen_working;  // The functions that did their job, going by what they returned.

  bool calls(Op op) const;
};

// Returns nullptr for a check that ran no traces.
const TraceRecord* record_of(const Outcome& outcome);

// The explainer that all the checks of this build share.
Explainer& explainer_of(const Grading& grading, const RulesOf& rules);

// Runs and judges traces in order, until one fails. There must be at least one.
Outcome run_traces(Explainer& explainer, std::vector<Trace> traces,
                   const Conditions& conditions = {});

// The check `spec`, as one that is passed by getting some traces right.
CheckSpec trace_check(CheckSpec spec, RulesOf rules, TracesOf traces,
                      const Conditions& conditions = {});

// How many traces of each random kind a check runs.
std::size_t random_trace_count(const Grading& grading);

}  // namespace buddylab
