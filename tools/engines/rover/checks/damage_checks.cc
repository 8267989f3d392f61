#include <fmt/core.h>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "support/rng.h"
#include "tools/engines/rover/checks/checks.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/campaign.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/engines/rover/storm/stores.h"

namespace buddylab::storm::rover {
namespace {

constexpr std::size_t kBlockBytes = 203;

// Allocates and fills nine blocks, and returns the slot of the middle one. It is read once, so that
// an mm_read that refuses everything earns nothing for refusing it after the damage.
Slot middle_block(Script& script) {
  for (int i = 0; i < 9; ++i) script.malloc_and_write(kBlockBytes);
  const Slot slot = script.live()[script.live().size() - 5];
  script.read(slot);
  return slot;
}

void flip(Script& script, Slot slot, std::uint64_t byte, std::uint64_t bit) {
  script.add({.kind = ActionKind::kFlip,
              .slot = slot,
              .shift = static_cast<std::int64_t>(byte),
              .offset = bit});
}

// Adds ordinary reads, frees and allocations after the damage. `expect` says whether those calls
// have to succeed.
void keep_using(Script& script, Slot damaged, Expect expect) {
  script.expect = expect;
  script.read_all();
  script.free(damaged);
  script.free(script.live().front());
  script.free(script.live().back());
  for (const std::size_t size : {kBlockBytes, kBlockBytes, kBlockBytes, 3 * kBlockBytes})
    script.malloc_and_write(size);
}

void flip_payload(Script& script, Rng& rng, std::size_t round, Expect expect) {
  const Slot slot = middle_block(script);
  flip(script, slot,
       round == 0   ? 0
       : round == 1 ? kBlockBytes - 1
                    : rng.between(1, kBlockBytes - 2),
       round % 8);
  keep_using(script, slot, expect);
}

// Flips a bit next to a payload, where its bookkeeping is likely to be. Values of `byte` from 0 to
// 47 select the 48 bytes before the payload, and values from 48 select the bytes after it.
void flip_beside(Script& script, Rng& rng, std::size_t byte, Expect expect) {
  const Slot slot = middle_block(script);
  flip(script, slot, byte < 48 ? byte - 48 : byte - 48 + kBlockBytes, rng.between(0, 7));
  keep_using(script, slot, expect);
}

// Flips the same bit in two bytes of each block, to catch weak checksums. Two such flips cancel out
// in an XOR, and half of the time in a sum.
void flip_pair(Script& script, Rng& rng, std::size_t round) {
  constexpr std::array<std::size_t, 4> kDistances{1, 4, 8, 32};
  for (int i = 0; i < 16; ++i) {
    const Slot slot = script.malloc_and_write(kBlockBytes);
    if (i == 0) script.read(slot);
    const std::size_t byte = rng.between(0, kBlockBytes - 33);
    flip(script, slot, byte, i % 8);
    flip(script, slot, byte + kDistances[round], i % 8);
  }
  script.expect = Expect::kEither;
}

void quarantine(Script& script, std::size_t count) {
  script.judges_quarantine = true;
  prove_free(script);
  std::vector<Slot> damaged_blocks(count);
  for (Slot& slot : damaged_blocks) slot = script.malloc_and_write(80);
  script.read(damaged_blocks[0]);
  for (const Slot slot : damaged_blocks)
    script.add({.kind = ActionKind::kBurst, .slot = slot, .size = 80});
  script.expect = Expect::kEither;
  script.read_all();
  for (const Slot slot : damaged_blocks) script.free(slot);
  fill_heap(script, 80);
}

// Damages a payload, for a call that computes a new checksum. That must not make the damaged bytes
// look valid.
Slot damaged_block(Script& script) {
  const Slot slot = middle_block(script);
  flip(script, slot, 5, 3);
  script.expect = Expect::kEither;
  return slot;
}

void then_realloc(Script& script, Rng&, std::size_t round) {
  prove_realloc(script);
  const Slot slot = damaged_block(script);
  script.realloc(slot, round == 0 ? 900 : 150);
  script.read(slot, 0, round == 0 ? kBlockBytes : 150);
  script.forget(slot);
}

ScriptedCheck campaign_check(std::string name, std::string description, Hazard hazard,
                             std::size_t amount) {
  return {std::move(name), std::move(description), 8, [=](Rng& rng, std::size_t) {
            Script script = standard_trial(rng, hazard, amount);
            // A trial starts by writing a block. That is read back, for the same reason as in
            // middle_block(). Whether the other blocks can be written is for other checks to judge.
            const ScriptLine write = script.steps[2];
            ScriptLine read = write;
            read.action.kind = ActionKind::kRead;
            allow_refused_access(script);
            script.steps[2] = read;
            script.steps.insert(script.steps.begin() + 2, write);
            return script;
          }};
}

void tear(Script& script, Slot slot, Tear kind) {
  script.add({.kind = ActionKind::kTear,
              .slot = slot,
              .offset = static_cast<std::uint64_t>(kind),
              .size = kBlockBytes});
}

Slot tear_a_write(Script& script, Tear kind) {
  const Slot slot = middle_block(script);
  script.add({.kind = ActionKind::kSnapshot, .slot = slot});
  script.write(slot);
  tear(script, slot, kind);
  return slot;
}

// Stops a write as soon as it starts on the payload. Unlike a tear, which mixes the heaps from
// before and after the call, this leaves behind any mark that is set only while the call lasts.
Slot cut_a_write(Script& script) {
  if (!kCanWatchStores) return tear_a_write(script, Tear::kFirst);
  const Slot slot = middle_block(script);
  script.add({.kind = ActionKind::kWatch, .slot = slot, .size = kBlockBytes});
  script.write(slot);
  script.add({.kind = ActionKind::kCut, .slot = slot});
  return slot;
}

// The ways in which a write can be interrupted: a cut, and each Tear.
constexpr std::size_t kInterruptions = 7;

Slot interrupt_a_write(Script& script, std::size_t way) {
  return way == 0 ? cut_a_write(script) : tear_a_write(script, static_cast<Tear>(way - 1));
}

ScriptedCheck torn_write(std::string name, std::string description, std::vector<Tear> kinds) {
  return scripted_check(std::move(name), std::move(description), 8,
                        [kinds = std::move(kinds)](Script& script, Rng&, std::size_t round) {
                          keep_using(script, tear_a_write(script, kinds[round % kinds.size()]),
                                     Expect::kEither);
                        });
}

// The allocations come before any read, which would give the allocator a chance to notice.
void allocate_beside_half_written(Script& script, Rng&, std::size_t round) {
  const Slot slot = interrupt_a_write(script, round / 2);
  script.expect = Expect::kEither;
  if (round % 2 == 1) {
    script.free(slot - 1);
    script.free(slot + 1);
  }
  for (int i = 0; i < 3; ++i) script.malloc_and_write(kBlockBytes);
  fill_heap(script, 2000);
  for (int i = 0; i < 12; ++i) script.malloc_and_write(kBlockBytes);
}

// Every kind of damage to one block. Only this check requires the other blocks and the free space
// to stay usable, so an allocator that gives up at damage pays for that once.
constexpr std::size_t kFlipsBeside = 24;
constexpr std::size_t kFlipsInside = 3;

void contain(Script& script, Rng& rng, std::size_t round) {
  constexpr Expect kExpect = Expect::kSuccessUnlessHit;
  if (round < kFlipsBeside) return flip_beside(script, rng, 4 * round, kExpect);
  round -= kFlipsBeside;
  if (round < kFlipsInside) return flip_payload(script, rng, round, kExpect);
  keep_using(script, interrupt_a_write(script, round - kFlipsInside), kExpect);
}

void quarantine_one(Script& script, Rng&, std::size_t round) {
  if (round == 0) return quarantine(script, 1);
  script.judges_quarantine = true;
  const Slot slot = cut_a_write(script);
  script.expect = Expect::kEither;
  script.read(slot);
  script.free(slot);
  fill_heap(script, kBlockBytes);
}

void torn_malloc(Script& script, Rng&, std::size_t round) {
  const Slot middle = middle_block(script);
  if (round % 2 == 0) script.free(middle);
  script.add({.kind = ActionKind::kSnapshot});
  const Slot slot = script.malloc(kBlockBytes / 3);
  script.forget(slot);
  tear(script, slot, std::array{Tear::kFirst, Tear::kLast, Tear::kScattered}[round % 3]);
  script.expect = Expect::kEither;
  for (int i = 0; i < 4; ++i) script.malloc_and_write(kBlockBytes);
}

void torn_free(Script& script, Rng&, std::size_t round) {
  if (round == 0) prove_free(script);
  const Slot slot = middle_block(script);
  if (round % 2 == 0) script.free(slot + 1);
  script.add({.kind = ActionKind::kSnapshot, .slot = slot});
  script.free(slot);
  tear(script, slot, std::array{Tear::kFirst, Tear::kLast, Tear::kScattered}[round % 3]);
  script.expect = Expect::kEither;
  script.read_all();
  for (int i = 0; i < 4; ++i) script.malloc_and_write(kBlockBytes);
}

}  // namespace

std::vector<ScriptedCheck> damage_checks() {
  std::vector<ScriptedCheck> scripted_checks = {
      scripted_check("storms/payload", "A flipped bit in a payload is repaired or refused.", 8,
                     [](Script& script, Rng& rng, std::size_t round) {
                       flip_payload(script, rng, round, Expect::kEither);
                     }),
      scripted_check("storms/bookkeeping",
                     "A flipped bit beside a payload causes no crash, hang, overlap or wrong data.",
                     96,
                     [](Script& script, Rng& rng, std::size_t round) {
                       flip_beside(script, rng, round, Expect::kEither);
                     }),
      scripted_check("storms/containment",
                     "After damage to one block, distant blocks and free space stay usable.",
                     kFlipsBeside + kFlipsInside + kInterruptions, contain),
      scripted_check("storms/pairs", "Two flips do not cancel out, as they can in a sum or an XOR.",
                     4, flip_pair),
      scripted_check("storms/quarantine",
                     "A block that was found damaged is never handed out again.", 2,
                     quarantine_one),
      scripted_check("storms/quarantine-many", "Any number of blocks can be in quarantine.",
                     [](Script& script) { quarantine(script, 80); }),
      scripted_check(
          "storms/then-write",
          "A partial write does not make damage elsewhere in the block look sound.",
          [](Script& script) { script.write(damaged_block(script), 100, kBlockBytes - 100); }),
      scripted_check("storms/then-realloc", "mm_realloc does not make damage look sound.", 2,
                     then_realloc),
      campaign_check("storms/burst",
                     "A run of 64 ruined bytes causes no crash, hang, overlap or wrong data.",
                     Hazard::kBurst, 64),
      scripted_check("storms/whole-heap",
                     "A heap full of junk causes no crash, hang, overlap or wrong data.", 2,
                     [](Script& script, Rng&, std::size_t) {
                       const Slot slot = middle_block(script);
                       script.add({.kind = ActionKind::kBurst, .size = kHeapBytes});
                       keep_using(script, slot, Expect::kEither);
                     }),

      torn_write("brownouts/cut-short",
                 "A write that stops part of the way reads as all old or all new, or is refused.",
                 {Tear::kFirst, Tear::kLast}),
      torn_write("brownouts/scattered",
                 "A write of which any part lands reads as all old or all new, or is refused.",
                 {Tear::kScattered}),
      torn_write("brownouts/bookkeeping",
                 "A write whose payload and bookkeeping disagree is never read as a mixture.",
                 {Tear::kPayload, Tear::kBookkeeping, Tear::kBookkeepingAndSome}),
      scripted_check("brownouts/free",
                     "An interrupted free causes no crash, hang, overlap or wrong data.", 12,
                     torn_free),
      scripted_check("brownouts/malloc",
                     "An interrupted allocation causes no crash, hang, overlap or wrong data.", 6,
                     torn_malloc),
      scripted_check(
          "brownouts/half-written",
          "A block whose write was interrupted is still live, and is not handed out again.",
          2 * kInterruptions, allocate_beside_half_written),
  };
  for (const std::size_t flips : {8, 64, 1024}) {
    scripted_checks.push_back(campaign_check(
        fmt::format("storms/flips-{}", flips),
        fmt::format("{} flips anywhere cause no crash, hang, overlap or wrong data.", flips),
        Hazard::kFlips, flips));
  }
  return scripted_checks;
}

}  // namespace buddylab::storm::rover
