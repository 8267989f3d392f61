#include <array>

#include "support/rng.h"
#include "tools/assignments/rover/checks.h"
#include "tools/storm/action.h"
#include "tools/storm/script.h"

namespace buddylab::storm::rover {
namespace {

// Makes the calls of `body`, each of which must fail.
void expect_failure(Script& script, const std::function<void()>& body) {
  script.expect = Expect::kFailure;
  body();
  script.expect = Expect::kSuccess;
}

// Allocates a block between two others, and returns its slot. Its size, 101 bytes, is odd, so that
// an allocator has to pad it.
Slot block_between_two(Script& script) {
  script.malloc_and_write(64);
  const Slot slot = script.malloc_and_write(101);
  script.malloc_and_write(64);
  return slot;
}

Script bad_init(Rng& rng, std::size_t round) {
  Script script(rng, round == 2 ? 3 : 4096);
  if (round == 1) script.steps[0].action.slot = kNullSlot;
  if (round != 0) script.expect_last(Expect::kFailure);
  script.add({.kind = ActionKind::kMargins});
  return script;
}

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
  script.add({.kind = ActionKind::kMargins});
  return script;
}

void out_of_bounds(Script& script, void (Script::*call)(Slot, std::size_t, std::size_t)) {
  const Slot slot = block_between_two(script);
  expect_failure(script, [&] {
    (script.*call)(slot, 0, 102);
    (script.*call)(slot, 1, 101);
    (script.*call)(slot, 101, 1);
    (script.*call)(slot, 200, 1);
    (script.*call)(slot, SIZE_MAX, 2);
    (script.*call)(slot, SIZE_MAX - 9, 111);
  });
}

void stray_pointers(Script& script, Rng&, std::size_t round) {
  const Slot slot = block_between_two(script);
  const std::array<Action, 5> strays{{{.slot = kNullSlot},
                                      {.slot = kOutsideSlot},
                                      {.slot = kHeapSlot, .shift = kHeapBytes + 32},
                                      {.slot = slot, .shift = 1},
                                      {.slot = slot, .shift = 40}}};
  expect_failure(script, [&] {
    for (const ActionKind kind : {ActionKind::kRead, ActionKind::kWrite, ActionKind::kFree}) {
      script.add({kind, strays[round].slot, strays[round].shift, 0, 8});
    }
  });
  script.malloc_and_write(101);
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
      scripted_check("contract/realloc-failure",
                     "A realloc that fails returns NULL and leaves the block as it was.",
                     [](Script& script) {
                       const Slot slot = block_between_two(script);
                       expect_failure(script, [&] {
                         for (const std::size_t size : {kHeapBytes + 1, SIZE_MAX, SIZE_MAX - 45})
                           script.realloc(slot, size);
                       });
                       script.malloc_and_write(101);
                     }),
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
      {"contract/init", "mm_init returns 0 for a heap, and non-zero for NULL or three bytes.", 3,
       bad_init},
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
      scripted_check("contract/read-bounds",
                     "A read is bounded by the size asked for, not by the padded size.",
                     [](Script& script) { out_of_bounds(script, &Script::read); }),
      scripted_check("contract/write-bounds",
                     "A write is bounded by the size asked for, not by the padded size.",
                     [](Script& script) { out_of_bounds(script, &Script::write); }),
      scripted_check(
          "contract/too-large",
          "A request that no heap could serve returns NULL, even if padding it overflows.",
          [](Script& script) {
            block_between_two(script);
            expect_failure(script, [&] {
              for (const std::size_t size :
                   {kHeapBytes + 1, (std::size_t{1} << 32) + 8, SIZE_MAX, SIZE_MAX - 45}) {
                script.forget(script.malloc(size));
              }
            });
            script.malloc_and_write(100);
          }),
      {"contract/full-heap", "A heap of any size can be filled, and nothing outside it is touched.",
       5, any_heap_size},
      scripted_check("contract/stray-pointers",
                     "A pointer that mm_malloc did not return is refused, and harms nothing.", 5,
                     stray_pointers),
      scripted_check("contract/use-after-free",
                     "A block that was freed can be neither read nor written.",
                     [](Script& script) {
                       const Slot slot = block_between_two(script);
                       script.free(slot);
                       expect_failure(script, [&] {
                         script.read(slot);
                         script.write(slot);
                       });
                     }),
      scripted_check("contract/double-free",
                     "A second free changes nothing, even after the block has merged.",
                     [](Script& script) {
                       std::array<Slot, 6> slots{};
                       for (Slot& slot : slots) slot = script.malloc_and_write(200);
                       for (const int index : {1, 1, 2, 2, 1, 4, 4}) script.free(slots[index]);
                       for (int i = 0; i < 6; ++i) script.malloc_and_write(200);
                     }),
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
