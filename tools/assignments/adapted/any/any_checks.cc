#include "tools/assignments/adapted/any/any_checks.h"

#include <algorithm>
#include <list>

#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
#include "support/parallel.h"
#include "support/paths.h"
#include "support/text.h"
#include "tools/assignments/adapted/any/causes.h"
#include "tools/assignments/adapted/any/heap_checks.h"
#include "tools/assignments/adapted/any/measures.h"
#include "tools/assignments/adapted/any/workloads.h"
#include "tools/assignments/adapted/cases.h"
#include "tools/grader/explain/explainer.h"
#include "tools/grader/trace_checks/explain_failures.h"
#include "tools/grader/trace_checks/hang_cache.h"
#include "tools/grader/trace_checks/trace_check.h"

namespace buddylab {
namespace {

std::vector<NamedTraces> all_traces(const Definition& definition, const Course& course,
                                    std::size_t count) {
  std::vector<NamedTraces> all = standard_traces(definition, course.rubric.seed, count);
  for (const Case& test : course.cases) {
    if (test.program) continue;
    NamedTraces& named = all.emplace_back(NamedTraces{
        printable(test.name), printable(test.trace.description), {renamed(test.trace)}});
    if (extension_of(test.trace.source) == ".trace")
      named.heap_order = test.trace.init().initial_size;
  }
  return all;
}

}  // namespace

std::vector<Check> any_checks(const Definition& definition, const Course& course) {
  const bool is_measured = definition.judge == Definition::Judging::kAny;
  std::vector<Check> checks = is_measured ? heap_checks(definition) : std::vector<Check>();
  for (const NamedTraces& named : all_traces(definition, course, 1)) {
    const Check check{.name = named.name,
                      .group = group_by_folder(named.name, course.rubric, "workloads"),
                      .description = named.description};
    checks.push_back(check);
    if (is_measured && check.group == "workloads")
      std::ranges::move(measure_checks(check), std::back_inserter(checks));
  }
  const std::vector<std::string> order = {"basic", "realloc", "edge",      "heap",        "reuse",
                                          "",      "random",  "workloads", "utilisation", "speed"};
  std::ranges::stable_sort(checks, {}, [&](const Check& check) {
    return std::pair(
        std::ranges::find(order, std::ranges::count(order, check.group) > 0 ? check.group : "") -
            order.begin(),
        check.group);
  });
  return checks;
}

void run_any_checks(const Definition& definition, const Definition::Edition& edition,
                    const GradingContext& context, Result& result) {
  const Program& program = context.program;
  const Rules rules{.any = AnyPlacement{edition.alignment, edition.heap_bytes,
                                        std::min(definition.largest_request, edition.heap_bytes),
                                        definition.size_zero == Definition::SizeZero::kOnlyNull}};
  std::list<Trace> traces;
  std::vector<TraceCheck> trace_checks;
  for (NamedTraces& named :
       all_traces(definition, context.course,
                  context.options.quick ? 1 : context.course.rubric.random_traces)) {
    Check* const check = result.find(named.name);
    if (check == nullptr) continue;
    TraceCheck& trace_check = trace_checks.emplace_back(TraceCheck{check});
    for (Trace& trace : named.traces)
      trace_check.traces.push_back(
          &traces.emplace_back(with_init_for(std::move(trace), *rules.any, named.heap_order)));
  }
  if (definition.judge == Definition::Judging::kAny)
    add_heap_trace_checks(definition, rules, traces, trace_checks, result);
  HangCache hangs;
  parallel_for(trace_checks.size(), context.options.jobs,
               [&](std::size_t i) { trace_checks[i].run(program, rules, hangs); });

  std::vector<Trace> samples = sample_traces(definition);
  for (Trace& sample : samples) sample = with_init_for(std::move(sample), *rules.any);
  Explainer explainer(program, rules, {.adapted = diagnose_any_placement});
  explain_failures(program, rules, explainer, samples, context.options.jobs, trace_checks);
  explain_second_init(program, rules, trace_checks);
  const TraceCheck* const first_failure = best_example(
      trace_checks,
      [](const TraceCheck& each) {
        return each.failure && each.check->group != "edge" && each.check->group != "heap";
      },
      [](const TraceCheck& each) { return each.failure->judged.fault->step; });
  const Check* const other_failure = first_failure == nullptr ? nullptr : first_failure->check;
  if (definition.judge == Definition::Judging::kAny)
    judge_reuse(program, rules, other_failure, result);
  judge_measures(context, rules, trace_checks, result);

  // Nothing is to be had for doing no harm by doing nothing.
  if (other_failure == nullptr || std::ranges::any_of(trace_checks, [](const TraceCheck& each) {
        return each.seen_working.contains(Op::kMalloc);
      }))
    return;
  for (const TraceCheck& each : trace_checks) {
    if (each.check->verdict != Verdict::kPass) continue;
    each.check->fail("This check earns nothing until the allocator hands out a block.");
    each.check->share_cause_of(*other_failure);
  }
}

}  // namespace buddylab
