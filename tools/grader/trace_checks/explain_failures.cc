#include "tools/grader/trace_checks/explain_failures.h"

#include <algorithm>
#include <array>
#include <map>
#include <tuple>
#include <utility>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "support/parallel.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/explainer.h"
#include "tools/grader/explain/explanation.h"
#include "tools/grader/explain/mending_lines.h"
#include "tools/grader/explain/source_lines.h"
#include "tools/grader/memory/memory_checks.h"
#include "tools/grader/result.h"
#include "tools/grader/trace_checks/trace_check.h"
#include "tools/submission/program.h"

namespace buddylab {
namespace {

// One stray write can show in many ways, depending on what it hits. Such failures are one finding.
void merge_by_writer(const std::vector<TraceCheck*>& failed) {
  std::map<std::tuple<Disclosure, std::string, unsigned>, Cause> by_writer;
  for (TraceCheck* const trace_check : failed) {
    Explanation& explanation = *trace_check->explanation;
    const bool knows_writer = explanation.evidence && explanation.evidence->overwrite &&
                              explanation.evidence->overwrite->place;
    if (!knows_writer || explanation.lines.empty()) continue;
    const std::tuple writer(trace_check->check->disclosure, explanation.lines[0].file,
                            explanation.lines[0].line);
    explanation.cause = by_writer.try_emplace(writer, *explanation.cause).first->second;
  }
}

}  // namespace

void explain_failures(const Program& program, const Rules& rules, Explainer& explainer,
                      std::span<const Trace> samples, unsigned jobs,
                      std::vector<TraceCheck>& trace_checks) {
  std::vector<TraceCheck*> failed;
  for (TraceCheck& trace_check : trace_checks) {
    if (trace_check.failure) failed.push_back(&trace_check);
  }
  // The shortest go first, in case the time for shrinking runs out.
  std::ranges::stable_sort(
      failed, {}, [](const TraceCheck* each) { return each->failure->judged.fault->step; });
  std::vector<Explanation*> explanations(failed.size());
  parallel_for(failed.size(), jobs, [&](std::size_t i) {
    const auto& [trace, judged] = *failed[i]->failure;
    explanations[i] = &failed[i]->explanation.emplace(explainer.explain(*trace, judged));
  });
  merge_by_writer(failed);
  blame_by_contrast(program, rules, samples, explanations);
  // What is tried for one failure affects the lines of the others, so hidden ones take no part.
  explanations.clear();
  for (TraceCheck* const each : failed) {
    if (each->check->disclosure == Disclosure::kAll) explanations.push_back(&*each->explanation);
  }
  blame_by_editing(program, rules, samples, explanations);
  for (const TraceCheck* const each : failed) each->explanation->write_to(*each->check);
}

void charge_overrun(const Program& program, const Rules& rules, const Diagnoses& diagnoses,
                    std::span<const Trace> samples, const std::vector<TraceCheck>& trace_checks,
                    Result& result) {
  const TraceCheck* example = nullptr;
  const auto rank = [](const TraceCheck& each) {
    return std::pair(each.check->disclosure, each.overrun->judged.fault->step);
  };
  for (const TraceCheck& each : trace_checks) {
    if (each.overrun && (example == nullptr || rank(each) < rank(*example))) example = &each;
  }
  Check* const check = result.find(kOutsideHeapCheck);
  if (example == nullptr || check == nullptr) return;

  // With --quick the group is left out, and this one check would stand for all of it. So the others
  // count as earned.
  for (Check& other : result.checks) {
    if (other.group == check->group && !std::exchange(other.counted, true)) other.credit = 1;
  }
  Explanation explanation = Explainer(program, rules, diagnoses)
                                .explain(*example->overrun->trace, example->overrun->judged);
  // A block can also end up there because an earlier call, which failed, left the heap changed.
  if (!explanation.cause || !explanation.cause->earlier_call) explanation.cause = kBlockPastBreak;
  blame_by_contrast(program, rules, samples, std::array{&explanation});
  explanation.write_to(*check);
  check->disclosure =
      std::max(check->disclosure, std::min(example->check->disclosure, Disclosure::kVerdict));
}

}  // namespace buddylab
