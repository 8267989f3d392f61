#include "allocator/hardened/scrub.h"

namespace buddylab::hardened {
namespace {

using Kind = CellMap::Kind;

// A cell that is this close to the pattern is not the start of a block, however stormy it has been.
constexpr std::size_t kMostFlipsInFreeCell = 8;

void restore_pattern(Blocks& blocks, std::size_t from, std::size_t to) {
  if (blocks.style != Style::kRover) return;
  const Pattern pattern = blocks.pattern();
  for (; from < to; from += kCellBytes) {
    const std::size_t end = std::min(to, from + kCellBytes);
    if (pattern.distance(blocks.medium.at(0), from, end) != 0 && blocks.medium.repairing()) {
      pattern.fill(blocks.medium.at(0), from, end);
    }
  }
}

bool looks_free(Blocks& blocks, Run run) {
  return blocks.style == Style::kRover &&
         blocks.pattern().distance(blocks.medium.at(0), blocks.layout.cell(run.first),
                                   blocks.layout.cell(run.end())) <= kMostFlipsInFreeCell;
}

void scrub_block(Blocks& blocks, Sealed& block, Kind kind) {
  const bool is_mapped =
      kind == Kind::kStart && blocks.map.count_tails(block.run.first + 1) + 1 >= block.run.count;
  if (!is_mapped && blocks.medium.repairing()) blocks.map.assign(block.run, Kind::kStart);
  if (!blocks.verify(block)) return;
  restore_pattern(blocks,
                  blocks.layout.payload(block.run.first) + Layout::coded_bytes(block.seal.size),
                  blocks.layout.seal(block.run).second);
}

}  // namespace

void scrub(Blocks& blocks) {
  const Layout& layout = blocks.layout;
  blocks.each([&](Run run, Kind kind, Sealed& block) {
    if (block) return scrub_block(blocks, block, kind);
    if (kind == Kind::kUnknown && looks_free(blocks, run) && blocks.medium.repairing()) {
      blocks.map.assign(run, kind = Kind::kFree);
    }
    if (kind == Kind::kFree)
      restore_pattern(blocks, layout.cell(run.first), layout.cell(run.end()));
  });
  blocks.index.rebuild();
  restore_pattern(blocks, layout.front_end(), layout.cell(0));
  restore_pattern(blocks, layout.cell(layout.cells()), layout.back_begin());
}

}  // namespace buddylab::hardened
