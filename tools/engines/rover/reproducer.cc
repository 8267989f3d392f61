#include "tools/engines/rover/reproducer.h"

#include <algorithm>
#include <utility>

#include "golden/replay/ending.h"
#include "support/text/text.h"
#include "tools/engines/rover/storm/action.h"

namespace buddylab::storm::rover {
namespace {

// How many steps in a row after `first` allocate as many bytes as it does, not counting the last
// step.
std::size_t repeats_of_malloc(const Script& script, std::size_t first) {
  std::size_t end = first;
  while (end + 1 < script.steps.size() && script.steps[end].action.kind == ActionKind::kMalloc &&
         script.steps[end].action.size == script.steps[first].action.size)
    ++end;
  return end == first ? 0 : end - first - 1;
}

}  // namespace

void shrink(const ScriptRunner& runner, Script& script, ScriptResult& result) {
  script.steps.resize(result.step + 1);
  // A hang is not shrunk, because every attempt would wait for the whole time limit.
  int runs_left = result.ending.kind == Ending::Kind::kTimedOut ? 0 : 24;
  Slot slots = 0;
  for (const ScriptLine& step : script.steps) slots = std::max(slots, step.action.slot + 1);
  const Slot failing_slot = script.steps.back().action.slot;

  for (Slot width = slots; width > 0; width /= 2) {
    for (Slot first = 0; first < slots && runs_left > 0; first += width) {
      Script shorter = script;
      const auto is_dropped = [&](const ScriptLine& step) {
        return step.action.slot >= first && step.action.slot < first + width &&
               step.action.slot != failing_slot;
      };
      if (std::erase_if(shorter.steps, is_dropped) == 0) continue;
      --runs_left;
      ScriptResult again = runner(shorter);
      if (again.violation != result.violation || again.step + 1 != shorter.steps.size()) continue;
      script = std::move(shorter);
      result = std::move(again);
    }
  }
}

std::string listing(const Script& script) {
  constexpr std::size_t kEnds = 12;
  std::string text;
  std::size_t skipped = 0;
  for (std::size_t i = 0; i < script.steps.size(); ++i) {
    const Action& action = script.steps[i].action;
    const bool is_vital =
        action.is_damage() ? action.slot == kHeapSlot : script.steps[i].expect == Expect::kFailure;
    if (i >= kEnds && i + kEnds < script.steps.size() && !is_vital) {
      ++skipped;
      continue;
    }
    if (skipped != 0)
      text += "// ... " + counted(std::exchange(skipped, 0), "more step") + " ...\n";
    text += action.is_call() ? describe(action) + ";" : "// " + describe(action);
    const std::size_t repeats = repeats_of_malloc(script, i);
    if (repeats > 1) {
      text += "  // and " + std::to_string(repeats) + " more of this size";
      i += repeats;
    }
    text += '\n';
  }
  return text;
}

}  // namespace buddylab::storm::rover
