#include "tools/engines/rover/detour.h"

#include <algorithm>
#include <any>
#include <cstddef>

#include "tools/engines/rover/checks/checks.h"
#include "tools/grader/course.h"

namespace buddylab::storm::rover {
namespace {

std::ptrdiff_t count_calls(const Script& script, ActionKind kind) {
  return std::ranges::count(script.steps, kind,
                            [](const ScriptLine& step) { return step.action.kind; });
}

// Takes out a call, and if it is a malloc or a free, the later steps on its block. Returns
// whether `script` still tries what `whole` does.
bool leave_out(Script& script, const Script& whole, const Action& call) {
  const auto is_on_block = [&](const ScriptLine& step) { return step.action.slot == call.slot; };
  const bool is_tried = std::ranges::any_of(script.steps, [&](const ScriptLine& step) {
    return is_on_block(step) && (step.provokes() || step.action.kind == ActionKind::kRealloc);
  });
  // Each step has a seed of its own.
  const auto first = std::ranges::find(script.steps, call.seed,
                                       [](const ScriptLine& step) { return step.action.seed; });
  if (is_tried || call.slot < 0 || first == script.steps.end()) return false;
  // A check that lets a read of sound memory be refused is not about reads at all.
  if (call.kind == ActionKind::kRead && first->expect == Expect::kEither &&
      std::ranges::none_of(script.steps, &ScriptLine::provokes)) {
    std::erase_if(script.steps,
                  [](const ScriptLine& step) { return step.action.kind == ActionKind::kRead; });
    return true;
  }
  const bool ends_block = call.kind == ActionKind::kMalloc || call.kind == ActionKind::kFree;
  const auto last = ends_block ? script.steps.end() : first + 1;
  script.steps.erase(std::remove_if(first, last, is_on_block), last);
  const std::ptrdiff_t usual = count_calls(whole, call.kind);
  return 2 * count_calls(script, call.kind) >= usual ||
         (call.kind == ActionKind::kFree && usual == 1);
}

}  // namespace

const std::vector<std::string>& basic_checks() {
  static const std::vector<std::string> names = {"contract/round-trip", "contract/full-heap",
                                                 "contract/reuse", kBlocksApart, "contract/random"};
  return names;
}

Symptom symptom_of(const ScriptFault& fault) {
  return {fault.call().kind, fault.result.violation, fault.result.ending.kind};
}

std::set<Symptom> charged_elsewhere(const Grading& grading, const std::string& name) {
  std::set<Symptom> charged;
  if (std::ranges::count(basic_checks(), name) > 0) return charged;
  // The checks of merging are about what malloc and free do to the heap.
  const bool is_about_merging = name.starts_with("coalescing/") && !name.ends_with("-realloc");
  for (const std::string& basic : basic_checks()) {
    const CheckRun* const run = grading.find(basic);
    if (run == nullptr || !grading.course.rubric.gives_weight_to(*run->spec)) continue;
    const auto* const symptom = std::any_cast<Symptom>(&run->outcome.record);
    if (symptom != nullptr && (!is_about_merging || symptom->call == ActionKind::kRead ||
                               symptom->call == ActionKind::kWrite))
      charged.insert(*symptom);
  }
  return charged;
}

std::optional<ScriptFault> find_own_failure(const ScriptRunner& runner, Script& script,
                                            bool judges_room, const std::set<Symptom>& charged) {
  constexpr int kMostDetours = 12;
  constexpr int kDetoursPerHang = 3;  // It has to be waited for.
  const Script whole = script;
  std::optional<ScriptFault> first = find_failure(runner, script, judges_room);
  int detours = 0;
  for (std::optional<ScriptFault> fault = first; fault;
       fault = find_failure(runner, script, judges_room)) {
    if (fault->is_provoked) return fault;
    detours += fault->result.ending.kind == Ending::Kind::kTimedOut ? kDetoursPerHang : 1;
    if (!charged.contains(symptom_of(*fault)) || detours > kMostDetours ||
        !leave_out(script, whole, fault->call()))
      return first;
  }
  return std::nullopt;
}

}  // namespace buddylab::storm::rover
