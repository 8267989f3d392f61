#include "allocator/hardened/journal.h"

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <optional>

#include "allocator/hardened/blocks.h"
#include "allocator/hardened/cell_map.h"
#include "allocator/hardened/layout.h"
#include "allocator/hardened/payload.h"

namespace buddylab::hardened {

void Journal::recover() {
  // If the intent cannot be decoded, there is nothing to replay. Either the power failed while it
  // was being written or erased, when the heap is consistent, or bits flipped in the empty record.
  if (const std::optional<Intent> intent = blocks_.medium.decode<Intent>(Layout::intent())) {
    replay(*intent);
  }
  blocks_.index.rebuild();
  blocks_.medium.count_repair();
  clear();
}

bool Journal::is_mapped(CellRun run) const {
  return run.end() <= std::min(blocks_.layout.cells(), blocks_.map.reach() * kGroupCells);
}

void Journal::replay(const Intent& intent) {
  if (!is_mapped(intent.spare) || !is_mapped({intent.cell, 1})) return;
  switch (intent.kind) {
    case Intent::Kind::kRelease:
      break;
    case Intent::Kind::kWrite:
      replay_write(intent);
      break;
    case Intent::Kind::kResize:
    case Intent::Kind::kMove:
      restore(intent);
      break;
    default:
      return;
  }
  blocks_.release(intent.spare);
}

void Journal::replay_write(const Intent& intent) {
  TaggedBlock block = blocks_.open(intent.cell);
  const auto [offset, length] = intent.bytes;
  if (!block || block.tag.mark != Mark::kWriting || length == 0 ||
      std::size_t{offset} + length > block.tag.size) {
    return;
  }
  const CodedPayload part = blocks_.payload(block).part(offset, length);
  if (cells_to_stage(part) > intent.spare.count) return;
  const Staging staged = staging(part, intent.spare);
  // The mark does not prove that the staged copy is complete: the block may have been torn before
  // this write began. The staged tag is written last, so it does.
  const std::optional<BoundaryTag> tag = blocks_.medium.decode<BoundaryTag>(staged.tag);
  if (!tag) return;
  part.assign(staged.chunks);
  if (blocks_.payload(block).verify(tag->mark, blocks_.medium)) blocks_.mark(block, tag->mark);
}

void Journal::restore(const Intent& intent) {
  const CellRun run = make_run(intent.cell, blocks_.layout.cells_for(intent.tag.size));
  if (!is_mapped(run)) return;
  if (intent.kind == Intent::Kind::kMove) {
    // A move leaves the old block alone until the map shows the new one. Recovery restores the old
    // block before it frees the new one. So if the map does not show the new block, the old one is
    // whole, and there is nothing to copy.
    if (intent.spare.count < run.count ||
        blocks_.map.kind(intent.spare.first) != CellMap::Kind::kStart) {
      return;
    }
    std::memmove(blocks_.payload(run.first, intent.tag.size).data(),
                 blocks_.payload(intent.spare.first, intent.tag.size).data(), intent.tag.size);
  }
  blocks_.write_block(run.first, intent.tag);
  blocks_.index.assign(run, CellMap::Kind::kStart);
}

}  // namespace buddylab::hardened
