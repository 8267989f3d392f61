#include "allocator/hardened/blocks.h"

#include <bit>

namespace buddylab::hardened {

Sealed Blocks::salvage(std::size_t cell, CellMap::Kind kind) {
  const Run mapped = make_run(cell, 1 + map.count_tails(cell + 1));
  const Twin both = layout.seal(mapped);

  // A write changes the mark and the CRC of both seals, but not the size. That tells a write whose
  // stores landed in no order from a storm: its data may be lost, but its memory is sound.
  constexpr int kMostFlips = 8;
  const Seal torn{peek<Seal>(medium.at(both.first)).size, Mark::kWriting};
  const bool sizes_agree = kind == CellMap::Kind::kStart && torn.size != 0 &&
                           torn.size == peek<Seal>(medium.at(both.second)).size &&
                           layout.cells_for(torn.size) == mapped.count;
  const auto rest = [&](std::size_t seal) {
    return peek<std::uint64_t>(medium.at(seal + sizeof torn.size));
  };
  const bool looks_torn =
      sizes_agree && std::popcount(rest(both.first) ^ rest(both.second)) > kMostFlips;

  // The map says where the second seal is. Failing that, the first seal does.
  for (const Twin where : {both, Twin{both.first, both.first}}) {
    const std::optional<Seal> seal = medium.decode<Seal>(where);
    if (!seal) continue;
    const Sealed block = claimed_by(cell, *seal);
    if (!is_possible(block)) continue;
    if (looks_torn && block.is_coded() && !payload(block).verify(seal->mark, medium)) break;
    medium.heal(layout.seal(block.run), *seal);
    return block;
  }
  if (!sizes_agree) return {};
  medium.heal(both, torn);
  return Sealed{mapped, torn};
}

void Blocks::quarantine(Sealed& block) {
  if (medium.may_write()) {
    mark(block, Mark::kQuarantined);
  } else {
    medium.repairing();
  }
}

void Blocks::lay(std::size_t cell, Seal seal) {
  const Twin seals = layout.seal(make_run(cell, layout.cells_for(seal.size)));
  if (seal.mark != Mark::kRaw) payload(cell, seal.size).encode();
  wipe(layout.payload(cell) + Layout::coded_bytes(seal.size), seals.second);
  medium.store(seals, seal);
}

void Blocks::release(Run run) {
  if (run.count == 0) return;
  index.assign(run, CellMap::Kind::kFree);
  if (style == Style::kRover) {
    wipe(run);
  } else {
    // A seal that was left behind could be believed one day, if its part of the map were lost.
    std::memset(medium.at(layout.cell(run.first)), 0, kSealBytes);
  }
}

// With both records gone, the last cell that repeats itself is the best witness: first fit leaves
// the end of the heap free for longest.
Pattern Blocks::guess_pattern() const {
  for (std::size_t cell = layout.cells(); cell-- > 0;) {
    const Pattern sample = Pattern::sample(medium.at(0), layout.cell(cell));
    if (sample.distance(medium.at(0), layout.cell(cell), layout.cell(cell + 1)) == 0) return sample;
  }
  return Pattern::sample(medium.at(0), 0);
}

}  // namespace buddylab::hardened
