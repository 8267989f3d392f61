#include "tools/engines/rover/checks/checks.h"

#include <algorithm>
#include <utility>

namespace buddylab::storm::rover {

using storm::Script;

const std::vector<ScriptedCheck>& scripted_checks() {
  static const std::vector<ScriptedCheck> all = [] {
    std::vector<ScriptedCheck> list;
    for (const auto& more : {contract_checks(), bad_call_checks(), std::vector{inside_heap_check()},
                             layout_checks(), damage_checks()}) {
      list.insert(list.end(), more.begin(), more.end());
    }
    return list;
  }();
  return all;
}

Stage stage_of(const Script& script) {
  // In the order of ActionKind. Reading and writing belong with mm_malloc.
  constexpr Stage kStages[] = {Stage::kInit, Stage::kMalloc, Stage::kRealloc, Stage::kRealloc,
                               Stage::kFree, Stage::kMalloc, Stage::kMalloc,  Stage::kInit};
  Stage latest = Stage::kInit;
  for (const ScriptLine& step : script.steps) {
    if (step.action.is_call())
      latest = std::max(latest, kStages[static_cast<int>(step.action.kind)]);
  }
  return latest;
}

Script script_of(const ScriptedCheck& check, std::uint64_t seed, std::size_t round) {
  Rng rng(seed, check.name + std::to_string(round));
  return check.script(rng, round);
}

ScriptedCheck scripted_check(std::string name, std::string description, std::size_t rounds,
                             std::function<void(Script&, Rng&, std::size_t)> body) {
  return {std::move(name), std::move(description), rounds,
          [body = std::move(body)](Rng& rng, std::size_t round) {
            Script script(rng, kHeapBytes);
            body(script, rng, round);
            script.read_all();
            return script;
          }};
}

ScriptedCheck scripted_check(std::string name, std::string description,
                             std::function<void(Script&)> body) {
  return scripted_check(
      std::move(name), std::move(description), 1,
      [body = std::move(body)](Script& script, Rng&, std::size_t) { body(script); });
}

std::vector<storm::Slot> fill_heap(Script& script, std::size_t size) {
  std::vector<storm::Slot> slots;
  for (std::size_t asked = 0; asked <= kHeapBytes; asked += size) {
    slots.push_back(script.malloc(size));
    if (asked != 0) script.expect_last(storm::Expect::kEither);
    script.write(slots.back());
  }
  return slots;
}

Slot block_between_two(Script& script) {
  script.malloc_and_write(64);
  const Slot slot = script.malloc_and_write(101);
  script.malloc_and_write(64);
  script.read(slot);
  return slot;
}

void prove_free(Script& script) {
  for (int i = 0; i < 6; ++i) script.free(script.malloc(kHeapBytes / 5));
}

void prove_realloc(Script& script) {
  const Slot slot = script.malloc_and_write(50);
  script.realloc(slot, 300);
  script.free(slot);
}

void allow_refused_access(Script& script) {
  for (ScriptLine& step : script.steps) {
    if (step.action.kind == ActionKind::kRead || step.action.kind == ActionKind::kWrite)
      step.expect = Expect::kEither;
  }
}

}  // namespace buddylab::storm::rover
