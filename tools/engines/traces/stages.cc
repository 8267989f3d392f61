#include "tools/engines/traces/stages.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "tools/engines/traces/recorded_failure.h"
#include "tools/engines/traces/recorder.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/history/bad_value.h"
#include "tools/grader/outcome.h"

namespace buddylab {
namespace {

Stage stage_of_step(const Step& step) {
  // The two are in the same order.
  return step.op <= Op::kRealloc ? static_cast<Stage>(step.op) : Stage::kInit;
}

class StrayWriteOfInit final : public FailureOfCalls {
 public:
  StrayWriteOfInit(const Explainer& explainer, Trace init, Trail write)
      : FailureOfCalls({.observed = "This shows before any request is made.",
                        .cause = cause("outside-heap:init"),
                        .reproducer = format_trace(init),
                        .stage = Stage::kInit}),
        init_(std::move(init)),
        rules_(explainer.rules()) {
    program = &explainer.program();
    symptom = "stray write of init";
    trail = std::move(write);
  }

 private:
  std::optional<FailingCalls> failing_calls() const override { return {{init_, rules_}}; }

  Trace init_;
  const Rules& rules_;
};

}  // namespace

Stage stage_of(std::span<const Trace> traces) {
  Stage latest = Stage::kInit;
  for (const Trace& trace : traces) {
    for (const Step& step : trace.steps) latest = std::max(latest, stage_of_step(step));
  }
  return latest;
}

std::vector<Trace> within_stage(std::vector<Trace> traces, const Course& course) {
  const auto is_later = [&](const Step& step) {
    return stage_of_step(step) > course.stage.value_or(Stage::kRealloc);
  };
  for (Trace& trace : traces)
    trace.steps.erase(std::ranges::find_if(trace.steps, is_later), trace.steps.end());
  return traces;
}

std::shared_ptr<Failure> stray_write_of_init(Explainer& explainer, const Trace& trace) {
  const Trace init = prefix(trace, 1);
  const std::optional<Recording> recording =
      record_accesses(explainer.program(), init, explainer.rules(), {});
  std::optional<Trail> write = recording ? find_write_outside_heap(*recording) : std::nullopt;
  if (!write) return nullptr;
  return std::make_shared<StrayWriteOfInit>(explainer, init, *std::move(write));
}

void add_init_check(Plan& plan, const Course& course, const std::string& group,
                    const RulesOf& rules, const TracesOf& traces) {
  if (course.rubric.stage != Stage::kInit) return;
  const auto run = [=](const Grading& grading) {
    Explainer& explainer = explainer_of(grading, rules);
    std::vector<Trace> inits = traces(grading, explainer.rules());
    for (Trace& trace : inits) {
      trace = with_last_info(prefix(trace, 1));
      if (const std::shared_ptr<Failure> failure = stray_write_of_init(explainer, trace))
        return Outcome::failed(failure);
    }
    return run_traces(explainer, std::move(inits));
  };
  plan.checks.push_back({.name = group + "/only-init",
                         .group = group,
                         .description = "init sets up a heap, and writes nothing outside it.",
                         .run = run,
                         .stage = Stage::kInit});
}

}  // namespace buddylab
