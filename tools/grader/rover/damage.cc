#include <fmt/core.h>

#include <array>

#include "tools/grader/rover/checks.h"
#include "tools/storm/campaign.h"

namespace buddylab::storm::rover {
namespace {

constexpr std::size_t kVictimBytes = 203;

// A block in the middle of nine.
Slot victim(Script& script) {
  for (int i = 0; i < 9; ++i) script.filled(kVictimBytes);
  return script.live()[4];
}

void flip(Script& script, Slot slot, std::uint64_t byte, std::uint64_t bit) {
  script.add(
      {.code = Code::kFlip, .slot = slot, .shift = static_cast<std::int64_t>(byte), .offset = bit});
}

// The allocator goes on working, and whether it has to succeed is for `expect` to say.
void carry_on(Script& script, Slot damaged, Expect expect) {
  script.expect = expect;
  script.read_all();
  script.free(damaged);
  script.free(script.live().front());
  script.free(script.live().back());
  for (const std::size_t size : {kVictimBytes, kVictimBytes, kVictimBytes, 3 * kVictimBytes})
    script.filled(size);
}

void flip_payload(Script& script, Dice& dice, std::size_t round) {
  const Slot slot = victim(script);
  flip(script, slot,
       round == 0   ? 0
       : round == 1 ? kVictimBytes - 1
                    : dice.between(1, kVictimBytes - 2),
       round % 8);
  carry_on(script, slot, Expect::kSuccessUnlessHit);
}

// Each of the 48 bytes before the payload, and then of those after it.
void flip_beside(Script& script, Dice& dice, std::size_t byte, Expect expect) {
  const Slot slot = victim(script);
  flip(script, slot, byte < 48 ? byte - 48 : byte - 48 + kVictimBytes, dice.between(0, 7));
  carry_on(script, slot, expect);
}

// The same bit of two bytes cancels in an XOR, and half the time in a sum.
void flip_pair(Script& script, Dice& dice, std::size_t round) {
  constexpr std::array<std::size_t, 4> kDistances{1, 4, 8, 32};
  for (int i = 0; i < 16; ++i) {
    const Slot slot = script.filled(kVictimBytes);
    const std::size_t byte = dice.between(0, kVictimBytes - 33);
    flip(script, slot, byte, i % 8);
    flip(script, slot, byte + kDistances[round], i % 8);
  }
  script.expect = Expect::kEither;
}

void quarantine(Script& script, std::size_t count) {
  script.judges_quarantine = true;
  std::vector<Slot> ruined(count);
  for (Slot& slot : ruined) slot = script.filled(80);
  for (const Slot slot : ruined) script.add({.code = Code::kBurst, .slot = slot, .size = 80});
  script.expect = Expect::kEither;
  script.read_all();
  for (const Slot slot : ruined) script.free(slot);
  exhaust(script, 80);
}

// A call that computes a new checksum must not vouch for old damage.
Probe laundering(std::string name, std::string description,
                 std::function<void(Script&, Slot)> call) {
  return probe(std::move(name), std::move(description), [call = std::move(call)](Script& script) {
    const Slot slot = victim(script);
    flip(script, slot, 5, 3);
    script.expect = Expect::kEither;
    call(script, slot);
  });
}

Probe campaign(std::string name, std::string description, Hazard hazard, std::size_t amount) {
  return {std::move(name), std::move(description), 8,
          [=](Dice& dice, std::size_t) { return standard_trial(dice, hazard, amount); }};
}

void tear(Script& script, Slot slot, Tear kind) {
  script.add({.code = Code::kTear,
              .slot = slot,
              .offset = static_cast<std::uint64_t>(kind),
              .size = kVictimBytes});
}

Probe torn_write(std::string name, std::string description, std::vector<Tear> kinds) {
  return probe(std::move(name), std::move(description), 8,
               [kinds = std::move(kinds)](Script& script, Dice&, std::size_t round) {
                 const Slot slot = victim(script);
                 script.add({.code = Code::kSnapshot, .slot = slot});
                 script.write(slot);
                 tear(script, slot, kinds[round % kinds.size()]);
                 script.expect = Expect::kSuccessUnlessHit;
                 script.read(slot);
                 carry_on(script, slot, Expect::kSuccessUnlessHit);
               });
}

void torn_free(Script& script, Dice&, std::size_t round) {
  const Slot slot = victim(script);
  if (round % 2 == 0) script.free(slot + 1);
  script.add({.code = Code::kSnapshot, .slot = slot});
  script.free(slot);
  tear(script, slot, std::array{Tear::kFirst, Tear::kLast, Tear::kScattered}[round % 3]);
  script.expect = Expect::kEither;
  script.read_all();
  for (int i = 0; i < 4; ++i) script.filled(kVictimBytes);
}

}  // namespace

std::vector<Probe> damage_probes() {
  std::vector<Probe> probes = {
      probe("storms/payload",
            "A flipped bit in a payload is repaired or refused, and no other block suffers.", 8,
            flip_payload),
      probe("storms/bookkeeping",
            "A flipped bit beside a payload causes no crash, hang, overlap or wrong data.", 96,
            [](Script& script, Dice& dice, std::size_t round) {
              flip_beside(script, dice, round, Expect::kEither);
            }),
      probe("storms/containment",
            "After a flip in one block's bookkeeping, distant blocks and free space stay usable.",
            24,
            [](Script& script, Dice& dice, std::size_t round) {
              flip_beside(script, dice, 4 * round, Expect::kSuccessUnlessHit);
            }),
      probe("storms/pairs", "Two flips do not cancel out, as they can in a sum or an XOR.", 4,
            flip_pair),
      probe("storms/quarantine", "A block that was found damaged is never handed out again.",
            [](Script& script) { quarantine(script, 1); }),
      probe("storms/quarantine-many", "Any number of blocks can be in quarantine.",
            [](Script& script) { quarantine(script, 80); }),
      laundering("storms/then-write",
                 "A partial write does not make damage elsewhere in the block look sound.",
                 [](Script& script, Slot slot) { script.write(slot, 100, kVictimBytes - 100); }),
      laundering("storms/then-realloc", "mm_realloc does not make damage look sound.",
                 [](Script& script, Slot slot) {
                   script.realloc(slot, 900);
                   script.read(slot, 0, kVictimBytes);
                 }),
      campaign("storms/burst",
               "A run of 64 ruined bytes causes no crash, hang, overlap or wrong data.",
               Hazard::kBurst, 64),
      probe("storms/whole-heap",
            "A heap full of junk causes no crash, hang, overlap or wrong data.", 2,
            [](Script& script, Dice&, std::size_t) {
              const Slot slot = victim(script);
              script.add({.code = Code::kBurst, .size = kHeapBytes});
              carry_on(script, slot, Expect::kEither);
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
      probe("brownouts/free", "An interrupted free causes no crash, hang, overlap or wrong data.",
            12, torn_free),
  };
  for (const std::size_t flips : {8, 64, 1024}) {
    probes.push_back(campaign(
        fmt::format("storms/flips-{}", flips),
        fmt::format("{} flips anywhere cause no crash, hang, overlap or wrong data.", flips),
        Hazard::kFlips, flips));
  }
  return probes;
}

}  // namespace buddylab::storm::rover
