#include "tools/assignments/rover/checks.h"

#include <utility>

#include "support/rng.h"
#include "tools/storm/action.h"
#include "tools/storm/script.h"

namespace buddylab::storm::rover {

using storm::Script;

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

}  // namespace buddylab::storm::rover
