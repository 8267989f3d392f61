#include <algorithm>
#include <span>

#include "support/rng.h"
#include "tools/engines/rover/checks/checks.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/script.h"

namespace buddylab::storm::rover {
namespace {

// Any allocator that merges can serve this from an empty heap, however much bookkeeping it keeps.
constexpr std::size_t kLargeBlock = kHeapBytes * 2 / 5;

Script aligned(Rng& rng, std::size_t skew, bool reuse) {
  Script script(rng, kHeapBytes, skew);
  script.judges_alignment = true;
  for (const std::size_t size : {1, 7, 16, 39, 40, 41, 80, 100, 333, 1000})
    script.malloc_and_write(size);
  for (int i = 0; reuse && i < 30; ++i) {
    script.free(script.any_live());
    script.malloc_and_write(rng.between(1, 500));
  }
  script.read_all();
  return script;
}

void look_at(Script& script, Slot slot) {
  script.add({.kind = ActionKind::kPeek, .slot = slot, .size = script.size_of(slot)});
}

void free_in_order(Script& script, const std::vector<Slot>& slots) {
  for (const Slot slot : slots) script.free(slot);
  script.malloc_and_write(kLargeBlock);
}

void grow_into_merged_space(Script& script) {
  const std::vector<Slot> slots = fill_heap(script, 500);
  for (const Slot slot : std::span(slots).subspan(1)) script.free(slot);
  script.realloc(slots[0], kLargeBlock / 2);
  free_in_order(script, {slots[0]});
}

// The blocks are ever larger, so no hole serves a later one unless it has merged.
void leave_space_by_moving(Script& script) {
  for (std::size_t size = 1000; size < 3500; size += 125) {
    const Slot slot = script.malloc_and_write(size);
    const Slot neighbour = script.malloc_and_write(size);
    script.realloc(slot, size + 500);
    script.free(neighbour);
    script.free(slot);
  }
  script.malloc_and_write(kLargeBlock);
}

}  // namespace

std::vector<ScriptedCheck> layout_checks() {
  std::vector<ScriptedCheck> checks = {
      {"alignment/fresh", "Every block lies at a multiple of 40 from the start of the heap.", 1,
       [](Rng& rng, std::size_t) { return aligned(rng, 0, false); }},
      {"alignment/reused", "A block that is cut from a hole lies at a multiple of 40 too.", 2,
       [](Rng& rng, std::size_t) { return aligned(rng, 0, true); }},
      {"alignment/any-address",
       "The 40 bytes are counted from the heap's start, which may be any address.", 3,
       [](Rng& rng, std::size_t round) { return aligned(rng, 1 + 7 * round, false); }},

      scripted_check("pattern/after-init",
                     "mm_init leaves the unused heap holding the pattern that it arrived with.",
                     [](Script& script) {
                       script.add({.kind = ActionKind::kPeek, .size = kHeapBytes});
                       script.malloc_and_write(100);
                     }),
      scripted_check("pattern/after-free",
                     "Freed bytes go back to pattern[i % 5], i counted from the heap's start.", 3,
                     [](Script& script, Rng& rng, std::size_t) {
                       std::vector<Slot> slots(9);
                       for (Slot& slot : slots)
                         slot = script.malloc_and_write(rng.between(150, 600));
                       for (const std::size_t index : {1, 3, 5, 7}) {
                         script.free(slots[index]);
                         look_at(script, slots[index]);
                       }
                     }),
      scripted_check("pattern/after-merging", "Blocks that have merged hold the pattern too.",
                     [](Script& script) {
                       const std::vector<Slot> slots = fill_heap(script, 1003);
                       for (const Slot slot : slots) script.free(slot);
                       for (const Slot slot : slots) look_at(script, slot);
                     }),

      scripted_check("coalescing/with-previous",
                     "A freed block merges with a free block before it.",
                     [](Script& script) { free_in_order(script, fill_heap(script, 500)); }),
      scripted_check("coalescing/with-next", "A freed block merges with a free block after it.",
                     [](Script& script) {
                       std::vector<Slot> slots = fill_heap(script, 500);
                       std::ranges::reverse(slots);
                       free_in_order(script, slots);
                     }),
      scripted_check("coalescing/with-both", "A freed block merges with free blocks on both sides.",
                     [](Script& script) {
                       std::vector<Slot> slots = fill_heap(script, 500);
                       std::ranges::stable_partition(slots,
                                                     [](Slot slot) { return slot % 2 == 0; });
                       free_in_order(script, slots);
                     }),
      scripted_check("coalescing/splitting", "A large hole serves many small requests.",
                     [](Script& script) {
                       for (const Slot slot : fill_heap(script, kLargeBlock / 2)) script.free(slot);
                       for (int i = 0; i < 40; ++i) script.malloc_and_write(100);
                     }),
      scripted_check("coalescing/no-leak",
                     "After any number of allocations and frees, the space is all there.", 2,
                     [](Script& script, Rng& rng, std::size_t) {
                       for (int i = 0; i < 200; ++i) {
                         script.malloc_and_write(rng.between(1, 600));
                         if (i >= 8) script.free(script.any_live());
                       }
                       // The space that was never used must not serve the last request.
                       fill_heap(script, 2000);
                       free_in_order(script, std::vector(script.live()));
                     }),
      scripted_check("coalescing/for-realloc", "A block can grow into space that has merged.",
                     grow_into_merged_space),
      scripted_check("coalescing/after-realloc",
                     "The space that a block leaves when it moves merges with its neighbours.",
                     leave_space_by_moving),
  };
  for (ScriptedCheck& check : checks) {
    check.script = [strict = std::move(check.script)](Rng& rng, std::size_t round) {
      Script script = strict(rng, round);
      allow_refused_access(script);
      return script;
    };
  }
  return checks;
}

}  // namespace buddylab::storm::rover
