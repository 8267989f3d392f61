#include <fmt/core.h>

#include <array>

#include "support/rng.h"
#include "tools/assignments/rover/checks.h"
#include "tools/storm/action.h"
#include "tools/storm/campaign.h"
#include "tools/storm/script.h"

namespace buddylab::storm::rover {
namespace {

constexpr std::size_t kBlockBytes = 203;

// Allocates and fills nine blocks, and returns the slot of the middle one.
Slot middle_block(Script& script) {
  for (int i = 0; i < 9; ++i) script.malloc_and_write(kBlockBytes);
  return script.live()[4];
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

void flip_payload(Script& script, Rng& rng, std::size_t round) {
  const Slot slot = middle_block(script);
  flip(script, slot,
       round == 0   ? 0
       : round == 1 ? kBlockBytes - 1
                    : rng.between(1, kBlockBytes - 2),
       round % 8);
  keep_using(script, slot, Expect::kSuccessUnlessHit);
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
    const std::size_t byte = rng.between(0, kBlockBytes - 33);
    flip(script, slot, byte, i % 8);
    flip(script, slot, byte + kDistances[round], i % 8);
  }
  script.expect = Expect::kEither;
}

void quarantine(Script& script, std::size_t count) {
  script.judges_quarantine = true;
  std::vector<Slot> damaged_blocks(count);
  for (Slot& slot : damaged_blocks) slot = script.malloc_and_write(80);
  for (const Slot slot : damaged_blocks)
    script.add({.kind = ActionKind::kBurst, .slot = slot, .size = 80});
  script.expect = Expect::kEither;
  script.read_all();
  for (const Slot slot : damaged_blocks) script.free(slot);
  fill_heap(script, 80);
}

// Makes a check that damages a payload and then makes `call` on it. A call that computes a new
// checksum must not make the damaged bytes look valid.
ScriptedCheck checksum_check(std::string name, std::string description,
                             std::function<void(Script&, Slot)> call) {
  return scripted_check(std::move(name), std::move(description),
                        [call = std::move(call)](Script& script) {
                          const Slot slot = middle_block(script);
                          flip(script, slot, 5, 3);
                          script.expect = Expect::kEither;
                          call(script, slot);
                        });
}

ScriptedCheck campaign_check(std::string name, std::string description, Hazard hazard,
                             std::size_t amount) {
  return {std::move(name), std::move(description), 8,
          [=](Rng& rng, std::size_t) { return standard_trial(rng, hazard, amount); }};
}

void tear(Script& script, Slot slot, Tear kind) {
  script.add({.kind = ActionKind::kTear,
              .slot = slot,
              .offset = static_cast<std::uint64_t>(kind),
              .size = kBlockBytes});
}

ScriptedCheck torn_write(std::string name, std::string description, std::vector<Tear> kinds) {
  return scripted_check(std::move(name), std::move(description), 8,
                        [kinds = std::move(kinds)](Script& script, Rng&, std::size_t round) {
                          const Slot slot = middle_block(script);
                          script.add({.kind = ActionKind::kSnapshot, .slot = slot});
                          script.write(slot);
                          tear(script, slot, kinds[round % kinds.size()]);
                          script.expect = Expect::kSuccessUnlessHit;
                          script.read(slot);
                          keep_using(script, slot, Expect::kSuccessUnlessHit);
                        });
}

void torn_free(Script& script, Rng&, std::size_t round) {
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
      scripted_check(
          "storms/payload",
          "A flipped bit in a payload is repaired or refused, and no other block suffers.", 8,
          flip_payload),
      scripted_check("storms/bookkeeping",
                     "A flipped bit beside a payload causes no crash, hang, overlap or wrong data.",
                     96,
                     [](Script& script, Rng& rng, std::size_t round) {
                       flip_beside(script, rng, round, Expect::kEither);
                     }),
      scripted_check(
          "storms/containment",
          "After a flip in one block's bookkeeping, distant blocks and free space stay usable.", 24,
          [](Script& script, Rng& rng, std::size_t round) {
            flip_beside(script, rng, 4 * round, Expect::kSuccessUnlessHit);
          }),
      scripted_check("storms/pairs", "Two flips do not cancel out, as they can in a sum or an XOR.",
                     4, flip_pair),
      scripted_check("storms/quarantine",
                     "A block that was found damaged is never handed out again.",
                     [](Script& script) { quarantine(script, 1); }),
      scripted_check("storms/quarantine-many", "Any number of blocks can be in quarantine.",
                     [](Script& script) { quarantine(script, 80); }),
      checksum_check("storms/then-write",
                     "A partial write does not make damage elsewhere in the block look sound.",
                     [](Script& script, Slot slot) { script.write(slot, 100, kBlockBytes - 100); }),
      checksum_check("storms/then-realloc", "mm_realloc does not make damage look sound.",
                     [](Script& script, Slot slot) {
                       script.realloc(slot, 900);
                       script.read(slot, 0, kBlockBytes);
                     }),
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
