#include "tools/engines/traces/any/measure_gates.h"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "golden/trace/step.h"
#include "tools/engines/traces/any/heap_checks.h"
#include "tools/engines/traces/trace_check.h"
#include "tools/grader/course.h"
#include "tools/grader/outcome.h"

namespace buddylab {
namespace {

// Whether malloc gave the same address twice, in a run that was right.
bool shows_reuse(const CheckRun* run) {
  const TraceRecord* const record = record_of(run->outcome);
  if (record == nullptr || !run->outcome.has_passed()) return false;
  const std::vector<Step>& steps = record->traces.back().steps;
  const std::vector<Observation>& seen = record->last.run.steps;
  std::set<Address> given;
  for (std::size_t i = 0; i < seen.size(); ++i) {
    if (steps[i].op == Op::kMalloc && steps[i].size > 0 && seen[i].returned != kNullAddress &&
        !given.insert(seen[i].returned).second)
      return true;
  }
  return false;
}

bool is_in(const CheckRun& run, const std::set<std::string>& groups) {
  return groups.contains(run.spec->group);
}

bool fails_by_itself(const CheckRun& run) {
  return run.outcome.verdict == Verdict::kFail && run.outcome.because_of.empty();
}

}  // namespace

Gate no_reuse_gate() {
  const auto find_fault = [](const Grading& grading) -> std::optional<Outcome> {
    const CheckRun* const traffic = grading.find(kTrafficCheck);
    if (traffic == nullptr || !fails_by_itself(*traffic) ||
        std::ranges::any_of(grading.finished, shows_reuse))
      return std::nullopt;
    return Outcome::withheld("This check earns nothing until freed memory is used again.",
                             {kTrafficCheck});
  };
  return {find_fault, [](const CheckRun& run) {
            return run.outcome.has_passed() &&
                   is_in(run, {"reuse", "random", "workloads", "utilisation", "speed"});
          }};
}

Gate wrong_result_gate() {
  const auto find_fault = [](const Grading& grading) -> std::optional<Outcome> {
    std::vector<std::string> failed;
    for (const CheckRun* const run : grading.finished) {
      if (fails_by_itself(*run) && run->name != kTrafficCheck &&
          is_in(*run, {"basic", "realloc", "random", "workloads"}) &&
          grading.course.rubric.gives_weight_to(*run->spec))
        failed.push_back(run->name);
    }
    if (failed.empty()) return std::nullopt;
    return Outcome::withheld("Utilisation earns nothing while ordinary calls go wrong.",
                             std::move(failed));
  };
  return {find_fault, [](const CheckRun& run) {
            return run.outcome.has_passed() && is_in(run, {"utilisation"});
          }};
}

}  // namespace buddylab
