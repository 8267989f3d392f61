// The checks of calls that must fail or be ignored. Each also requires that the call does no harm:
// afterwards the blocks read as before, and the heap has as much room as it would have had.
#include <array>

#include "support/rng.h"
#include "tools/engines/rover/checks/checks.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/script.h"

namespace buddylab::storm::rover {
namespace {

// `body` makes some sound calls, sets Script::expect to kFailure, and makes the bad ones.
ScriptedCheck bad_call_check(std::string name, std::string description, std::size_t rounds,
                             void (*body)(Script& script, std::size_t round)) {
  const auto add_steps = [body](Script& script, Rng&, std::size_t round) {
    body(script, round);
    script.expect = Expect::kSuccess;
    for (const std::size_t size : {101, 200}) script.malloc_and_write(size);
    script.read_all();
    while (!script.live().empty()) script.free(script.live().back());
    // Large blocks and then small ones measure the room in few calls.
    script.expect = Expect::kEither;
    for (const std::size_t size : {4000, 500, 100}) {
      for (int i = 0; i < 9; ++i) script.forget(script.malloc(size));
    }
  };
  ScriptedCheck check = scripted_check(std::move(name), std::move(description), rounds, add_steps);
  check.judges_room = true;
  return check;
}

Script bad_init(Rng& rng, std::size_t round) {
  Script script(rng, round == 2 ? 3 : 8000);
  if (round == 1) script.steps[0].action.slot = kNullSlot;
  if (round != 0) script.expect_last(Expect::kFailure);
  return script;
}

template <ActionKind kKind>
void out_of_bounds(Script& script, std::size_t /*round*/) {
  constexpr std::array<std::pair<std::size_t, std::size_t>, 6> kRanges{
      {{200, 1}, {0, 102}, {1, 101}, {101, 1}, {SIZE_MAX, 2}, {SIZE_MAX - 9, 111}}};
  const Slot slot = block_between_two(script);
  script.expect = Expect::kFailure;
  for (const auto& [offset, length] : kRanges)
    script.add({.kind = kKind, .slot = slot, .offset = offset, .size = length});
}

constexpr std::array<std::size_t, 4> kTooLarge{kHeapBytes + 1, (std::size_t{1} << 32) + 8, SIZE_MAX,
                                               SIZE_MAX - 45};

void malloc_too_large(Script& script, std::size_t /*round*/) {
  block_between_two(script);
  script.expect = Expect::kFailure;
  for (const std::size_t size : kTooLarge) script.forget(script.malloc(size));
}

void realloc_too_large(Script& script, std::size_t /*round*/) {
  prove_realloc(script);
  const Slot slot = block_between_two(script);
  script.expect = Expect::kFailure;
  for (const std::size_t size : kTooLarge) script.realloc(slot, size);
}

// Pointers that mm_malloc did not return. The first is NULL.
std::array<Action, 5> strays_near(Slot slot) {
  return {{{.slot = kNullSlot},
           {.slot = kOutsideSlot},
           {.slot = kHeapSlot, .shift = kHeapBytes + 32},
           {.slot = slot, .shift = 1},
           {.slot = slot, .shift = 40}}};
}

void stray_pointers(Script& script, std::size_t round) {
  if (round == 0) prove_free(script);
  const Action stray = strays_near(block_between_two(script))[round];
  script.expect = Expect::kFailure;
  for (const ActionKind kind : {ActionKind::kRead, ActionKind::kWrite, ActionKind::kFree})
    script.add({.kind = kind, .slot = stray.slot, .shift = stray.shift, .size = 8});
}

// Round 0 passes a freed block, where stray_pointers() passes NULL.
void realloc_not_live(Script& script, std::size_t round) {
  prove_realloc(script);
  const Slot slot = block_between_two(script);
  if (round == 0) script.free(slot);
  const Action stray = round == 0 ? Action{.slot = slot} : strays_near(slot)[round];
  script.expect = Expect::kFailure;
  script.add({.kind = ActionKind::kRealloc, .slot = stray.slot, .shift = stray.shift, .size = 300});
}

void use_after_free(Script& script, std::size_t /*round*/) {
  const Slot slot = block_between_two(script);
  script.free(slot);
  script.expect = Expect::kFailure;
  script.read(slot);
  script.write(slot);
}

// The bits of `round` say which neighbours of the block are free. In the last round it is the only
// block, so it has merged with the rest of the heap.
void double_free(Script& script, std::size_t round) {
  const bool is_alone = round == 4;
  if (is_alone) prove_free(script);
  for (int i = 0; i < (is_alone ? 1 : 5); ++i) script.malloc_and_write(200);
  const Slot slot = script.live()[is_alone ? 0 : 2];
  if ((round & 1) != 0) script.free(slot - 1);
  if ((round & 2) != 0) script.free(slot + 1);
  script.free(slot);
  script.expect = Expect::kFailure;
  script.free(slot);
  if ((round & 2) != 0) script.free(slot + 1);
}

}  // namespace

std::vector<ScriptedCheck> bad_call_checks() {
  return {
      {"contract/init", "mm_init returns 0 for a heap, and non-zero for NULL or three bytes.", 3,
       bad_init},
      bad_call_check("contract/read-bounds",
                     "A read is bounded by the size asked for, not by the padded size.", 1,
                     out_of_bounds<ActionKind::kRead>),
      bad_call_check("contract/write-bounds",
                     "A write is bounded by the size asked for, not by the padded size.", 1,
                     out_of_bounds<ActionKind::kWrite>),
      bad_call_check(
          "contract/too-large",
          "A request that no heap could serve returns NULL, even if padding it overflows.", 1,
          malloc_too_large),
      bad_call_check("contract/stray-pointers",
                     "A pointer that mm_malloc did not return is refused, and harms nothing.", 5,
                     stray_pointers),
      bad_call_check("contract/use-after-free",
                     "A block that was freed can be neither read nor written.", 1, use_after_free),
      bad_call_check("contract/double-free",
                     "A second free changes nothing, even after the block has merged.", 5,
                     double_free),
      bad_call_check("contract/realloc-failure",
                     "A realloc that fails returns NULL and leaves the block as it was.", 1,
                     realloc_too_large),
      bad_call_check(
          "contract/realloc-not-live",
          "mm_realloc of a pointer that is not a live block returns NULL, and harms nothing.", 5,
          realloc_not_live),
  };
}

}  // namespace buddylab::storm::rover
