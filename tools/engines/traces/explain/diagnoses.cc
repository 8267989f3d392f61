#include "tools/engines/traces/explain/diagnoses.h"

#include <fmt/core.h>
#include <algorithm>
#include <utility>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/replay/ending.h"
#include "golden/trace/edit.h"

namespace buddylab {

Cause symptom_of(const Evidence& evidence) {
  using Kind = Fault::Kind;
  // In the order of Fault::Kind.
  constexpr CauseKey kByKind[] = {"unknown/{}/stops",      "unknown/{}/refuses",
                                  "unknown/{}/accepts",    "unknown/{}/outside-heap",
                                  "unknown/{}/overlap",    "unknown/{}/out-of-order",
                                  "unknown/{}/not-copied", "unknown/{}/damage",
                                  "unknown/{}/wrong-heap", "unknown/{}/misaligned"};
  const CauseKey key =
      evidence.in_info && evidence.kind == Kind::kStopped
          ? (evidence.conditions.calls_own_check ? CauseKey("unknown/{}/stops:own-check")
                                                 : CauseKey("unknown/{}/stops:info"))
      : evidence.ending == Ending::Kind::kCrashed ? CauseKey("unknown/{}/stops:crash")
      : evidence.ending == Ending::Kind::kExited  ? CauseKey("unknown/{}/stops:exit")
      : evidence.ending == Ending::Kind::kFlooded ? CauseKey("unknown/{}/stops:flood")
                                                  : kByKind[static_cast<int>(evidence.kind)];
  return cause_about(key, function_name(evidence.failing_call().op));
}

std::string function_name(Op op) {
  constexpr const char* kNames[] = {"init", "malloc", "free", "realloc", "limit", "info"};
  return kNames[static_cast<int>(op)];
}

Cause failed_call_cause(Op op, std::string hint) {
  if (op == Op::kRealloc) return cause("realloc-not-restored", std::move(hint));
  return cause_about("failed-{}-changes-heap", function_name(op), std::move(hint));
}

std::optional<std::size_t> harmful_bad_free(const Evidence& evidence, const Experiment& passes) {
  const std::vector<Step>& steps = evidence.calls.steps;
  for (std::size_t i = steps.size(); i-- > 1;) {
    const Step& step = steps[i];
    const auto is_same_free = [&](const Step& other) {
      return other.op == Op::kFree && other.pointer == step.pointer && other.offset == 0;
    };
    const bool is_stray = !is_variable(step.pointer) || step.offset != 0;
    if (step.op == Op::kFree &&
        (is_stray || std::ranges::any_of(std::span(steps).first(i), is_same_free)) &&
        passes(without_steps(evidence.calls, i, i + 1), {}))
      return i;
  }
  return std::nullopt;
}

std::string_view rule_of(FitPolicy policy) {
  switch (policy) {
    case FitPolicy::kFirst:
      return "First fit takes the lowest hole that fits";
    case FitPolicy::kBest:
      return "Best fit takes the smallest hole that fits";
    case FitPolicy::kWorst:
      return "Worst fit takes the largest hole";
    case FitPolicy::kNext:
      break;
  }
  return "Next fit takes the first hole that fits at or after its address, and then wraps";
}

std::string describe_choice(const Block& right, const Block& taken) {
  return fmt::format("the hole of {} bytes at offset {}, not the one of {} at offset {}",
                     right.size, right.offset, taken.size, taken.offset);
}

Cause diagnose(const Evidence& evidence, const Experiment& passes,
               std::span<const Diagnosis> diagnoses) {
  Found symptom;
  for (const Diagnosis family : diagnoses) {
    Found found = family == nullptr ? std::nullopt : family(evidence, passes);
    if (found && !found->is_symptom) return *found;
    if (!symptom) symptom = std::move(found);
  }
  return symptom.value_or(symptom_of(evidence));
}

}  // namespace buddylab
