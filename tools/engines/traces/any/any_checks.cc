#include "tools/engines/traces/any/any_checks.h"

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "golden/transcript/cases.h"
#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/engines/traces/any/causes.h"
#include "tools/engines/traces/any/heap_checks.h"
#include "tools/engines/traces/any/measure_gates.h"
#include "tools/engines/traces/any/measures.h"
#include "tools/engines/traces/any/workloads.h"
#include "tools/engines/traces/explain/explainer.h"
#include "tools/engines/traces/gates.h"
#include "tools/engines/traces/stages.h"
#include "tools/engines/traces/trace_check.h"

namespace buddylab {
namespace {

TraceRules rules_of_edition(const Definition& definition, const Grading& grading) {
  const Definition::Edition& edition =
      definition.edition_of(grading.submission, grading.program.interface());
  const AnyPlacement any{edition.alignment, edition.heap_bytes,
                         std::min(definition.largest_request, edition.heap_bytes),
                         definition.size_zero == Definition::SizeZero::kOnlyNull};
  return {{.any = any}, any_placement_diagnoses(), [&definition, any] {
            std::vector<Trace> samples = sample_traces(definition);
            for (Trace& sample : samples) sample = with_init_for(std::move(sample), any);
            return samples;
          }};
}

std::vector<NamedTraces> all_traces(const Definition& definition, const Course& course) {
  std::vector<NamedTraces> all =
      standard_traces(definition, course.rubric.seed, course.rubric.random_traces);
  for (const Case& test : course.cases) {
    if (test.program) continue;
    NamedTraces& named = all.emplace_back(NamedTraces{
        printable(test.name), printable(test.trace.description), {renamed(test.trace)}});
    if (extension_of(test.trace.source) == ".trace")
      named.heap_order = test.trace.init().initial_size;
  }
  return all;
}

TracesOf fitted_to_edition(NamedTraces named) {
  return [named = std::move(named)](const Grading& grading, const Rules& rules) {
    std::vector<Trace> traces(grading.options.quick ? 1 : named.traces.size());
    for (std::size_t i = 0; i < traces.size(); ++i)
      traces[i] = with_init_for(named.traces[i], *rules.any, named.heap_order);
    return traces;
  };
}

}  // namespace

Plan any_placement_plan(const Definition& definition, const Course& course) {
  const RulesOf rules = [&definition](const Grading& grading) {
    return rules_of_edition(definition, grading);
  };
  const bool is_measured = definition.judge == Definition::Judging::kAny;
  Plan plan;
  if (is_measured) plan.add(heap_checks(definition, rules));
  for (const NamedTraces& named : all_traces(definition, course)) {
    const CheckSpec check{named.name, group_by_folder(named.name, course.rubric, "workloads"),
                          named.description};
    const std::size_t first = plan.checks.size();
    plan.checks.push_back(trace_check(check, rules, fitted_to_edition(named)));
    if (is_measured && check.name == "edge/realloc-zero")
      plan.checks.back() = with_proof_of_freeing(plan.checks.back(), rules);
    if (is_measured && check.group == "workloads")
      plan.add(workload_measures(check.name, rules, fitted_to_edition(named)));
    for (CheckSpec& added : std::span(plan.checks).subspan(first))
      added.stage = stage_of(named.traces);
  }
  add_init_check(plan, course, "basic", rules,
                 fitted_to_edition({.traces = {{.steps = {{.op = Op::kInit}}}}}));
  plan.order_groups({"basic", "realloc", "edge", "heap", "reuse", "", "random", "workloads",
                     "utilisation", "speed"});
  plan.gates.push_back(idle_function_gate(Op::kMalloc, rules, true));
  if (is_measured) plan.gates.insert(plan.gates.end(), {no_reuse_gate(), wrong_result_gate()});
  return plan;
}

}  // namespace buddylab
