#include "tools/grader/trace_checks/explain_failures.h"

#include <algorithm>
#include <array>
#include <map>
#include <tuple>
#include <utility>

#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/parallel.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/explainer.h"
#include "tools/grader/explain/explanation.h"
#include "tools/grader/explain/mending_lines.h"
#include "tools/grader/explain/source_lines.h"
#include "tools/grader/memory/memory_checks.h"
#include "tools/grader/result.h"
#include "tools/grader/run/runner.h"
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

// Two calls that stop the program at the same line, from the same callers, show the same mistake
// in two cases. If the calls are of one kind, a name for either serves for both. And if an ordinary
// call stops there, then size 0 or a bad pointer is not why the other did.
void merge_by_backtrace(const std::vector<TraceCheck*>& failed) {
  const auto backtrace = [](const TraceCheck* each) {
    std::vector<SourceLine> lines;
    const std::optional<Evidence>& evidence = each->explanation->evidence;
    if (!evidence || evidence->kind != Fault::Kind::kStopped) return lines;
    for (const BlamedLine& line : each->explanation->lines) lines.push_back({line.file, line.line});
    return lines;
  };
  const auto is_ordinary = [](const Evidence& evidence) {
    const Step& call = evidence.failing_call();
    return (evidence.pointer == Pointer::kNone || evidence.pointer == Pointer::kLive) &&
           (call.size > 0 || (call.op != Op::kMalloc && call.op != Op::kRealloc));
  };
  for (TraceCheck* const each : failed) {
    if (backtrace(each).empty()) continue;
    const Evidence& own = *each->explanation->evidence;
    std::optional<Cause>& cause = each->explanation->cause;
    for (const TraceCheck* const other : failed) {
      if (backtrace(other) != backtrace(each) || other->check->disclosure > each->check->disclosure)
        continue;
      const Evidence& others = *other->explanation->evidence;
      const Cause& theirs = *other->explanation->cause;
      const bool gains_name =
          cause->sentence.empty() && !theirs.sentence.empty() && own.same_symptom(others);
      // The sentence is left out, since it tells of experiments on the other's calls.
      if (gains_name ||
          (!is_ordinary(own) && is_ordinary(others) && theirs.id.starts_with("unknown/")))
        cause = {theirs.id, theirs.title};
    }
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
    explanations[i] = &failed[i]->explanation.emplace(
        explainer.explain(*trace, judged, failed[i]->conditions.value_or(Conditions())));
  });
  merge_by_writer(failed);
  merge_by_backtrace(failed);
  blame_by_contrast(program, rules, samples, explanations);
  // What is tried for one failure affects the lines of the others, so hidden ones take no part.
  explanations.clear();
  for (TraceCheck* const each : failed) {
    if (each->check->disclosure == Disclosure::kAll) explanations.push_back(&*each->explanation);
  }
  blame_by_editing(program, rules, samples, explanations);
  for (const TraceCheck* const each : failed) each->explanation->write_to(*each->check);
}

void charge_overrun(const Program& program, const Rules& rules, Explainer& explainer,
                    const Diagnoses& diagnoses, std::span<const Trace> samples,
                    const std::vector<TraceCheck>& trace_checks, Result& result) {
  const TraceCheck* const example = best_example(
      trace_checks, [](const TraceCheck& each) { return each.overrun.has_value(); },
      [](const TraceCheck& each) { return each.overrun->judged.fault->step; });
  Check* const check = result.find(kOutsideHeapCheck);
  if (example == nullptr || check == nullptr) return;

  Rules strict = rules;
  strict.tolerated_overrun = 0;
  Explanation explanation = Explainer(program, strict, diagnoses)
                                .explain(*example->overrun->trace, example->overrun->judged);
  // The overrun may be only a symptom: of blocks that are wrong anyway, or of an earlier call that
  // failed and left the heap changed.
  const Trace with_info = with_last_info(without(explanation.reproducer, Op::kInfo));
  if (const JudgedRun judged = run_and_judge(program, with_info, rules); judged.fault) {
    explanation = explainer.explain(with_info, judged);
  } else if (!explanation.cause || !explanation.cause->earlier_call) {
    explanation.cause = kBlockPastBreak;
  }
  blame_by_contrast(program, strict, samples, std::array{&explanation});
  explanation.write_to(*check);
  check->explain_by(example->check->disclosure);
}

}  // namespace buddylab
