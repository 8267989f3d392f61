#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "support/rng.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/grader/stage.h"

namespace buddylab::storm::rover {

// A check of the rover assignment. It tests one rule in one or more rounds, each of which runs a
// script on a fresh heap.
struct ScriptedCheck {
  std::string name;  // Such as "contract/double-free". The part before the slash is the group.
  std::string description;
  std::size_t rounds;
  std::function<storm::Script(Rng& rng, std::size_t round)> script;
  // Whether a bad call must leave as much room as there would have been without it.
  bool judges_room = false;
};

// The check that no live block is handed out. The checks of damage mean nothing unless that holds.
inline constexpr const char* kBlocksApart = "contract/blocks-apart";

// The group `contract`: ordinary calls, bad calls, and accesses outside the heap.
std::vector<ScriptedCheck> contract_checks();
std::vector<ScriptedCheck> bad_call_checks();
ScriptedCheck inside_heap_check();
// The groups `alignment`, `pattern` and `coalescing`.
std::vector<ScriptedCheck> layout_checks();
// The checks that damage the heap: the groups `storms` (flipped bits) and `brownouts` (calls that a
// power failure interrupts).
std::vector<ScriptedCheck> damage_checks();

// All of the above.
const std::vector<ScriptedCheck>& scripted_checks();
// The script of one round of a check, for a rubric's seed.
Script script_of(const ScriptedCheck& check, std::uint64_t seed, std::size_t round);

// The latest stage among the calls of a script.
Stage stage_of(const Script& script);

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

// Allocates a block between two others, reads it, and returns its slot. Its size, 101 bytes, is
// odd, so that an allocator has to pad it.
Slot block_between_two(Script& script);

// These add calls that only a working mm_free or mm_realloc gets through. A script that tests what
// a function refuses starts with them, so that a function that does nothing earns nothing.
void prove_free(Script& script);
void prove_realloc(Script& script);

// Lets every read and write of a script be refused, for a check that is about something else.
void allow_refused_access(Script& script);

}  // namespace buddylab::storm::rover
