#include "allocator/hardened/blocks.h"

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>

#include "allocator/hardened/cell_map.h"
#include "allocator/hardened/crc.h"
#include "allocator/hardened/layout.h"
#include "allocator/hardened/medium.h"
#include "allocator/hardened/pattern.h"

namespace buddylab::hardened {

// The slow path of open(), for a block whose two tags are damaged or disagree.
TaggedBlock BlockAccess::open_damaged(std::size_t cell, CellMap::Kind kind) {
  const CellRun mapped = make_run(cell, 1 + map.count_tails(cell + 1));
  const RecordCopies both = layout.tag(mapped);

  // There are two ways to get here. Random bit flips change a few bits anywhere in the tags. A
  // write of which only some bytes arrived leaves both sizes right, since a write never changes
  // them, but makes the marks and the CRCs differ in many bits. After such a write the data may be
  // lost, but the memory is not faulty, so the block is marked as torn and is not quarantined.
  constexpr int kMostFlips = 8;
  const BoundaryTag torn{peek<BoundaryTag>(medium.at(both.first)).size, Mark::kWriting};
  const bool sizes_agree = kind == CellMap::Kind::kStart && torn.size != 0 &&
                           torn.size == peek<BoundaryTag>(medium.at(both.second)).size &&
                           layout.cells_for(torn.size) == mapped.count;
  const auto rest = [&](std::size_t tag) {
    return peek<std::uint64_t>(medium.at(tag + sizeof torn.size));
  };
  const bool looks_torn =
      sizes_agree && std::popcount(rest(both.first) ^ rest(both.second)) > kMostFlips;

  // First try both tags, with the second at the end of the block as the map has it. The map may be
  // wrong, so then try the first tag alone.
  for (const RecordCopies where : {both, RecordCopies{both.first, both.first}}) {
    const std::optional<BoundaryTag> tag = medium.decode<BoundaryTag>(where);
    if (!tag) continue;
    const TaggedBlock block = claimed_by(cell, *tag);
    if (!is_possible(block)) continue;
    if (looks_torn && block.is_coded() && !payload(block).verify(tag->mark, medium)) break;
    medium.repair(layout.tag(block.run), *tag);
    return block;
  }
  // No tag can be used. If the two sizes and the map still agree, the block is kept as torn.
  if (!sizes_agree) return {};
  medium.repair(both, torn);
  return TaggedBlock{mapped, torn};
}

void BlockAccess::quarantine(TaggedBlock& block) {
  if (medium.may_write()) {
    mark(block, Mark::kQuarantined);
  } else {
    medium.count_repair();
  }
}

void BlockAccess::write_block(std::size_t cell, BoundaryTag tag) {
  const RecordCopies tags = layout.tag(make_run(cell, layout.cells_for(tag.size)));
  if (tag.mark != Mark::kRaw) payload(cell, tag.size).encode();
  wipe(layout.payload(cell) + Layout::coded_bytes(tag.size), tags.second);
  medium.store(tags, tag);
}

void BlockAccess::release(CellRun run) {
  if (run.count == 0) return;
  index.assign(run, CellMap::Kind::kFree);
  if (style == Style::kRover) {
    wipe(run);
  } else {
    // Erase the first tag. If this part of the map were ever lost, an old tag would make the freed
    // block look live again.
    std::memset(medium.at(layout.cell(run.first)), 0, kTagBytes);
  }
}

// Guesses the pattern when both of its records are lost, from the last cell whose bytes repeat with
// the pattern's period. First fit uses the end of the heap last, so that cell is the likeliest to
// be free. A blank cell may have been wiped, so it is used only if there is no other.
Pattern BlockAccess::guess_pattern() const {
  Pattern fallback = Pattern::sample(medium.at(0), 0);
  for (std::size_t cell = layout.cells(); cell-- > 0;) {
    const Pattern sample = Pattern::sample(medium.at(0), layout.cell(cell));
    if (sample.distance(medium.at(0), layout.cell(cell), layout.cell(cell + 1)) != 0) continue;
    if (!sample.is_blank()) return sample;
    fallback = sample;
  }
  return fallback;
}

}  // namespace buddylab::hardened
