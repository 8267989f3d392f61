#include "allocator/hardened/scrub.h"

#include <algorithm>
#include <cstddef>

#include "allocator/hardened/blocks.h"
#include "allocator/hardened/cell_map.h"
#include "allocator/hardened/layout.h"
#include "allocator/hardened/pattern.h"

namespace buddylab::hardened {
namespace {

using Kind = CellMap::Kind;

// An unknown cell that differs from the pattern in at most this many bits is taken to be free. A
// cell with a tag or data in it differs in far more.
constexpr std::size_t kMostFlipsInFreeCell = 8;

void restore_pattern(BlockAccess& blocks, std::size_t from, std::size_t to) {
  if (blocks.style != Style::kRover) return;
  const Pattern pattern = blocks.pattern();
  for (; from < to; from += kCellBytes) {
    const std::size_t end = std::min(to, from + kCellBytes);
    if (pattern.distance(blocks.medium.at(0), from, end) != 0 && blocks.medium.count_repair()) {
      pattern.fill(blocks.medium.at(0), from, end);
    }
  }
}

// A blank pattern proves nothing: a live block that was wiped would look just like it.
bool looks_free(BlockAccess& blocks, CellRun run) {
  return blocks.style == Style::kRover && !blocks.pattern().is_blank() &&
         blocks.pattern().distance(blocks.medium.at(0), blocks.layout.cell(run.first),
                                   blocks.layout.cell(run.end())) <= kMostFlipsInFreeCell;
}

void scrub_block(BlockAccess& blocks, TaggedBlock& block, Kind kind) {
  const bool is_mapped =
      kind == Kind::kStart && blocks.map.count_tails(block.run.first + 1) + 1 >= block.run.count;
  if (!is_mapped && blocks.medium.count_repair()) blocks.map.assign(block.run, Kind::kStart);
  if (!blocks.verify(block)) return;
  restore_pattern(blocks,
                  blocks.layout.payload(block.run.first) + Layout::coded_bytes(block.tag.size),
                  blocks.layout.tag(block.run).second);
}

}  // namespace

void scrub(BlockAccess& blocks) {
  const Layout& layout = blocks.layout;
  blocks.for_each_run([&](CellRun run, Kind kind, TaggedBlock& block) {
    if (block) return scrub_block(blocks, block, kind);
    if (kind == Kind::kUnknown && looks_free(blocks, run) && blocks.medium.count_repair()) {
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
