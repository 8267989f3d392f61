#include "tools/engines/traces/memory/overrun.h"

#include <memory>
#include <set>
#include <string>
#include <utility>

#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/reproducer.h"
#include "tools/engines/traces/runner.h"
#include "tools/engines/traces/trace_check.h"
#include "tools/engines/traces/trace_failure.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/failure.h"

namespace buddylab {
namespace {

// An explainer whose rules tolerate no overrun. It is a type of its own for Grading::once().
struct StrictExplainer : Explainer {
  using Explainer::Explainer;
};

class OverrunFailure final : public TraceFailure {
 public:
  OverrunFailure(Explainer& strict, Explainer& tolerant, const Trace& trace, const ProfiledRun& run)
      : TraceFailure(strict, trace, judge_run(trace, run, strict.rules())), tolerant_(tolerant) {}

  // The overrun may be only a symptom: of blocks that are wrong anyway, or of an earlier call that
  // failed and left the heap changed.
  void shrink_and_name(const std::set<std::string>& known_causes) override {
    TraceFailure::shrink_and_name(known_causes);
    const Trace with_info = with_last_info(without(reproducer().trace, Op::kInfo));
    if (const JudgedRun judged = run_and_judge(*program, with_info, tolerant_.rules());
        judged.fault) {
      const Reproducer other = unshrunk(with_info, judged, tolerant_.rules(), {});
      replace(tolerant_, tolerant_.explain(other).value_or(other));
    } else if (!reproducer().cause.earlier_call) {
      settle_cause(cause("block-past-break"));
    }
  }

 private:
  Explainer& tolerant_;
};

}  // namespace

std::optional<Outcome> find_overrun(const Grading& grading, Explainer& tolerant) {
  std::optional<Outcome> best;
  for (const CheckRun* const run : grading.finished) {
    const TraceRecord* const record = record_of(run->outcome);
    if (record == nullptr || !record->overrun) continue;
    auto& strict = grading.once<StrictExplainer>([&] {
      TraceRules setup = tolerant.setup();
      setup.rules.tolerated_overrun = 0;
      return StrictExplainer(grading.program, setup);
    });
    const auto failure = std::make_shared<OverrunFailure>(
        strict, tolerant, record->traces[record->overrun->first], record->overrun->second);
    failure->explanation.disclosure = run->spec->disclosure;
    const auto rank = [](const Failure& each) {
      return std::pair(each.explanation.disclosure, each.calls);
    };
    if (!best || rank(*failure) < rank(*best->failure)) best = Outcome::failed(failure);
  }
  // With --quick an overrun is still reported, but every student must have the same weights.
  if (best) best->counted = !grading.options.quick;
  return best;
}

}  // namespace buddylab
