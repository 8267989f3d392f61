#include "allocator/hardened/journal.h"

namespace buddylab::hardened {

void Journal::recover() {
  // An intent that does not decode was cut while it was written or erased, and the heap is whole.
  // Or a storm hit the empty record.
  if (const std::optional<Intent> intent = blocks_.medium.decode<Intent>(Layout::intent())) {
    replay(*intent);
  }
  blocks_.index.rebuild();
  blocks_.medium.repairing();
  clear();
}

bool Journal::is_mapped(Run run) const {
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
  Sealed block = blocks_.open(intent.cell);
  const auto [offset, length] = intent.bytes;
  if (!block || block.seal.mark != Mark::kWriting || length == 0 ||
      std::size_t{offset} + length > block.seal.size) {
    return;
  }
  const Payload part = blocks_.payload(block).part(offset, length);
  if (cells_to_stage(part) > intent.spare.count) return;
  const Staging staged = staging(part, intent.spare);
  // The copy may be incomplete, if the block was torn already before this write began.
  const std::optional<Seal> seal = blocks_.medium.decode<Seal>(staged.seal);
  if (!seal) return;
  part.assign(staged.chunks);
  if (blocks_.payload(block).verify(seal->mark, blocks_.medium)) blocks_.mark(block, seal->mark);
}

void Journal::restore(const Intent& intent) {
  const Run run = make_run(intent.cell, blocks_.layout.cells_for(intent.seal.size));
  if (!is_mapped(run)) return;
  if (intent.kind == Intent::Kind::kMove) {
    // The old block is untouched until the map shows the new one, and whole again before it stops.
    if (intent.spare.count < run.count ||
        blocks_.map.kind(intent.spare.first) != CellMap::Kind::kStart) {
      return;
    }
    std::memmove(blocks_.payload(run.first, intent.seal.size).data(),
                 blocks_.payload(intent.spare.first, intent.seal.size).data(), intent.seal.size);
  }
  blocks_.lay(run.first, intent.seal);
  blocks_.index.assign(run, CellMap::Kind::kStart);
}

}  // namespace buddylab::hardened
