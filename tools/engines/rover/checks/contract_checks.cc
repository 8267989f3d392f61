#include <array>
#include <cstddef>
#include <utility>
#include <vector>

#include "support/rng.h"
#include "tools/engines/rover/checks/checks.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/script.h"

namespace buddylab::storm::rover {
namespace {

Script any_heap_size(Rng& rng, std::size_t round) {
  constexpr std::array<std::size_t, 5> kSizes{8192, 8191, 10007, 20020, 70001};
  Script script(rng, kSizes[round]);
  script.malloc_and_write(1);
  // Ever smaller blocks, to reach the last byte that the allocator will give.
  for (std::size_t size = 65536; size > 0; size /= 2) {
    for (int i = 0; i < 3; ++i) {
      const Slot slot = script.malloc(size);
      script.expect_last(Expect::kEither);
      script.write(slot);
    }
  }
  script.read_all();
  while (!script.live().empty()) script.free(script.any_live());
  allow_refused_access(script);
  return script;
}

// Takes a hole again with a request that leaves a remainder of any size, down to none.
void reuse_hole(Script& script, Rng& /*rng*/, std::size_t round) {
  const Slot hole = script.malloc_and_write(400);
  block_between_two(script);
  script.free(hole);
  script.malloc_and_write(400 - 30 * round);
  script.malloc_and_write(20);
}

// Only the places of the blocks are judged, so that no other mistake can hide an overlap.
void crowd(Script& script, Rng& rng, std::size_t round, bool resizes) {
  script.malloc_and_write(100);
  allow_refused_access(script);
  script.expect = Expect::kEither;
  const std::size_t largest = round % 2 == 0 ? 300 : 3000;
  for (int step = 0; step < 200; ++step) {
    if (script.live().empty() || (script.live().size() < 24 && rng.percent(55))) {
      script.malloc(rng.between(1, largest));
    } else if (resizes && rng.percent(40)) {
      script.realloc(script.any_live(), rng.between(1, largest));
    } else {
      script.free(script.any_live());
    }
  }
  for (const Slot slot : std::vector(script.live())) script.forget(slot);
}

// Each block is resized once, with live blocks and holes on either side of it.
// Later rounds resize in a crowded heap, and the last two of those beside a page that cannot be
// touched. No other check of ordinary calls resizes anything, so a fault in mm_realloc costs only
// checks that a submission without mm_realloc loses too.
void resize_at_random(Script& script, Rng& rng, std::size_t round) {
  if (round >= 5) script.set_guard(round == 5 ? Guard::kAfter : Guard::kBefore);
  if (round >= 3) return crowd(script, rng, round == 4 ? 0 : 1, true);
  for (int i = 0; i < 24; ++i) script.malloc_and_write(rng.between(1, 300));
  for (int i = 0; i < 8; ++i) script.free(script.any_live());
  for (const Slot slot : script.live()) script.realloc(slot, rng.between(1, 500));
  // Whether a block can be read and written is for other checks to judge.
  allow_refused_access(script);
  script.expect = Expect::kEither;
}

void churn(Script& script, Rng& rng, std::size_t /*round*/) {
  for (int step = 0; step < 250; ++step) {
    if (script.live().empty() || (script.live().size() < 16 && rng.percent(45))) {
      script.malloc_and_write(rng.between(1, 400));
    } else if (const Slot slot = script.any_live(); rng.percent(50)) {
      script.read(slot);
      script.free(slot);
    } else {
      script.write(slot);
    }
  }
}

std::vector<ScriptedCheck> realloc_checks() {
  return {
      scripted_check("contract/realloc-grow",
                     "A block that grows keeps its contents, and has its new size.",
                     [](Script& script) {
                       const Slot slot = block_between_two(script);
                       for (const std::size_t size : {700, 705, 2000}) {
                         script.realloc(slot, size);
                         script.read(slot);
                         script.write(slot);
                       }
                     }),
      scripted_check("contract/realloc-in-place",
                     "A block that shrinks stays where it is, and has its new size.",
                     [](Script& script) {
                       const Slot hole = script.malloc_and_write(300);
                       const Slot slot = block_between_two(script);
                       script.free(hole);
                       for (const std::size_t size : {101, 99, 20}) {
                         script.realloc(slot, size);
                         script.expect_last(Expect::kInPlace);
                         script.read(slot);
                         script.write(slot);
                       }
                     }),
      scripted_check("contract/realloc-random",
                     "Blocks that are resized among others keep their contents.", 7,
                     resize_at_random),
      scripted_check("contract/realloc-null-and-zero",
                     "mm_realloc of NULL allocates, and to size 0 frees.",
                     [](Script& script) {
                       for (int i = 0; i < 6; ++i) {
                         script.add({.kind = ActionKind::kReallocNull, .size = kHeapBytes / 5});
                         const Slot slot = script.live().back();
                         script.write(slot);
                         script.realloc(slot, 0);
                       }
                     }),
  };
}

}  // namespace

std::vector<ScriptedCheck> contract_checks() {
  std::vector<ScriptedCheck> scripted_checks = {
      scripted_check("contract/round-trip",
                     "What is written to a block is read back, and can be overwritten.",
                     [](Script& script) {
                       for (const std::size_t size : {1, 39, 40, 41, 256, 5000})
                         script.malloc_and_write(size);
                       script.read_all();
                       for (const Slot slot : script.live()) script.write(slot);
                     }),
      scripted_check("contract/partial-read", "A read may start and stop anywhere in the block.",
                     [](Script& script) {
                       const Slot slot = block_between_two(script);
                       script.read(slot, 0, 10);
                       script.read(slot, 37, 50);
                       script.read(slot, 100, 1);
                     }),
      scripted_check("contract/partial-write",
                     "A write may start and stop anywhere in the block, and keeps the rest.",
                     [](Script& script) {
                       const Slot slot = block_between_two(script);
                       script.write(slot, 0, 10);
                       script.write(slot, 37, 50);
                       script.write(slot, 100, 1);
                     }),
      {"contract/full-heap", "A heap of any size can be filled.", 5, any_heap_size},
      scripted_check("contract/reuse", "A block that is cut from a hole can be written and read.",
                     8, reuse_hole),
      scripted_check(
          kBlocksApart, "No block overlaps a live block.", 4,
          [](Script& script, Rng& rng, std::size_t round) { crowd(script, rng, round, false); }),
      scripted_check("contract/stats", "mm_heap_stats prints something, and changes nothing.",
                     [](Script& script) {
                       script.free(block_between_two(script));
                       script.add({.kind = ActionKind::kStats});
                     }),
      scripted_check("contract/random",
                     "Random allocations, writes and frees keep every block apart and whole.", 4,
                     churn),
  };
  for (ScriptedCheck& more : realloc_checks()) scripted_checks.push_back(std::move(more));
  return scripted_checks;
}

}  // namespace buddylab::storm::rover
