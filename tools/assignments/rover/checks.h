#pragma once

#include <functional>
#include <string>
#include <vector>

#include "support/rng.h"
#include "tools/storm/action.h"
#include "tools/storm/script.h"

namespace buddylab::storm::rover {

// One idea, tried in several rounds. Each round is a script on a fresh heap.
struct ScriptedCheck {
  std::string name;  // "group/idea".
  std::string description;
  std::size_t rounds;
  std::function<storm::Script(Rng& rng, std::size_t round)> script;
};

// Under clear skies: the groups contract, alignment, pattern and coalescing.
std::vector<ScriptedCheck> contract_checks();
std::vector<ScriptedCheck> layout_checks();
// The groups storms and brownouts.
std::vector<ScriptedCheck> damage_checks();

// A probe whose rounds each start on a heap of 32 KiB, and end by reading every live block back.
ScriptedCheck scripted_check(
    std::string name, std::string description, std::size_t rounds,
    std::function<void(storm::Script& script, Rng& rng, std::size_t round)> body);
ScriptedCheck scripted_check(std::string name, std::string description,
                             std::function<void(storm::Script&)> body);

inline constexpr std::size_t kHeapBytes = 1 << 15;

// Allocates blocks of `size` bytes until the heap must be full, and returns their slots.
std::vector<storm::Slot> fill_heap(storm::Script& script, std::size_t size);

}  // namespace buddylab::storm::rover
