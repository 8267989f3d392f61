#include "tools/grader/rover/checks.h"

#include <utility>

namespace buddylab::storm::rover {

using storm::Script;

Probe probe(std::string name, std::string description, std::size_t rounds,
            std::function<void(Script&, Dice&, std::size_t)> body) {
  return {std::move(name), std::move(description), rounds,
          [body = std::move(body)](Dice& dice, std::size_t round) {
            Script script(dice, kHeapBytes);
            body(script, dice, round);
            script.read_all();
            return script;
          }};
}

Probe probe(std::string name, std::string description, std::function<void(Script&)> body) {
  return probe(std::move(name), std::move(description), 1,
               [body = std::move(body)](Script& script, Dice&, std::size_t) { body(script); });
}

std::vector<storm::Slot> exhaust(Script& script, std::size_t size) {
  std::vector<storm::Slot> slots;
  for (std::size_t asked = 0; asked <= kHeapBytes; asked += size) {
    slots.push_back(script.malloc(size));
    if (asked != 0) script.must(storm::Expect::kEither);
    script.write(slots.back());
  }
  return slots;
}

}  // namespace buddylab::storm::rover
