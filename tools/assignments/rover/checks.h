#pragma once

#include <functional>
#include <string>
#include <vector>

#include "support/rng.h"
#include "tools/storm/action.h"
#include "tools/storm/script.h"

namespace buddylab::storm::rover {

// A check of the rover assignment. It tests one rule in one or more rounds, each of which runs a
// script on a fresh heap.
struct ScriptedCheck {
  std::string name;  // Such as "contract/double-free". The part before the slash is the group.
  std::string description;
  std::size_t rounds;
  std::function<storm::Script(Rng& rng, std::size_t round)> script;
};

// The checks that do no damage to the heap. contract_checks() has the group `contract`, and
// layout_checks() has the groups `alignment`, `pattern` and `coalescing`.
std::vector<ScriptedCheck> contract_checks();
std::vector<ScriptedCheck> layout_checks();
// The checks that damage the heap: the groups `storms` (flipped bits) and `brownouts` (calls that a
// power failure interrupts).
std::vector<ScriptedCheck> damage_checks();

// Makes a check whose rounds each start on a heap of 32 KiB, run the steps that `body` adds, and
// end by reading every live block back. The second form has a single round.
ScriptedCheck scripted_check(
    std::string name, std::string description, std::size_t rounds,
    std::function<void(storm::Script& script, Rng& rng, std::size_t round)> body);
ScriptedCheck scripted_check(std::string name, std::string description,
                             std::function<void(storm::Script&)> body);

inline constexpr std::size_t kHeapBytes = 1 << 15;

// Allocates blocks of `size` bytes until the heap must be full, and returns their slots.
std::vector<storm::Slot> fill_heap(storm::Script& script, std::size_t size);

}  // namespace buddylab::storm::rover
