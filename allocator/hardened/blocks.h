#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "allocator/hardened/cell_map.h"
#include "allocator/hardened/crc.h"
#include "allocator/hardened/free_index.h"
#include "allocator/hardened/layout.h"
#include "allocator/hardened/medium.h"
#include "allocator/hardened/pattern.h"
#include "allocator/hardened/payload.h"

namespace buddylab::hardened {

// The two ways in which a heap is used.
enum class Style : std::uint8_t {
  // For the mm_* functions. Payloads are protected from the start and lie at multiples of 40.
  // Unused bytes hold the five-byte pattern that the heap arrived with.
  kRover,
  // For the five functions. Payloads are raw until they are guarded, and lie at multiples of 80, so
  // that they are 16-byte aligned too. Unused bytes are left as they are.
  kPlain,
};

// Every block starts at a multiple of this many cells.
constexpr std::size_t stride_of(Style style) { return style == Style::kPlain ? 2 : 1; }

// A block whose tag has been checked, and whose cells are inside the heap.
struct TaggedBlock {
  CellRun run;
  BoundaryTag tag;

  // A block of size 0 means "no block". Unlike a std::optional, this struct is returned in
  // registers.
  explicit operator bool() const { return tag.size != 0; }
  // Whether the payload has CRCs that should match it.
  bool is_coded() const { return tag.mark == Mark::kUnwritten || tag.mark >= Mark::kWritten; }
};

// Access to the blocks of a heap during one call. It joins the layout, the map and the index, and
// offers the steps from which operations.h builds allocate, release and the rest.
class BlockAccess {
 public:
  BlockAccess(std::byte* base, std::size_t size, Style heap_style, Crc crc, Medium::Access access)
      : style(heap_style),
        layout(size, stride_of(style)),
        medium(base, layout.size(), crc, access) {}
  BlockAccess(const BlockAccess&) = delete;
  BlockAccess& operator=(const BlockAccess&) = delete;

  // The block that starts at `cell`, with its tags repaired if need be. It is empty if there is
  // none.
  [[gnu::always_inline]] TaggedBlock open(std::size_t cell) {
    const CellMap::Kind kind = map.kind(cell);
    if (kind != CellMap::Kind::kStart && kind != CellMap::Kind::kUnknown) return {};
    const TaggedBlock block = claimed_by(cell, peek<BoundaryTag>(medium.at(layout.cell(cell))));
    // Where the map shows a start, two intact tags settle the block's length, so the rest of the
    // map need not be read.
    const bool may_be = kind == CellMap::Kind::kStart ? block && block.run.end() <= layout.cells()
                                                      : is_possible(block);
    if (may_be && medium.intact<BoundaryTag>(layout.tag(block.run))) [[likely]] {
      return block;
    }
    return open_damaged(cell, kind);
  }
  [[gnu::always_inline]] TaggedBlock open(const void* pointer) {
    const std::optional<std::size_t> cell = layout.cell_of(
        reinterpret_cast<std::uintptr_t>(pointer) - reinterpret_cast<std::uintptr_t>(medium.at(0)));
    if (!cell) return {};
    return open(*cell);
  }

  CodedPayload payload(std::size_t cell, std::size_t size) const {
    return {medium.crc(), medium.at(layout.payload(cell)), size};
  }
  CodedPayload payload(const TaggedBlock& block) const {
    return payload(block.run.first, block.tag.size);
  }

  // Stores a new state in both of the block's tags.
  void mark(TaggedBlock& block, Mark mark) {
    block.tag.mark = mark;
    medium.store(layout.tag(block.run), block.tag);
  }

  // Checks a payload and repairs it. If it is beyond repair, the block is quarantined. The result
  // is false then, and also for a block without valid CRCs: one that is raw, torn or in quarantine.
  [[gnu::always_inline]] CodedPayload::Verification verify(TaggedBlock& block) {
    if (!block.is_coded()) return {};
    const CodedPayload::Verification verified = payload(block).verify(block.tag.mark, medium);
    if (!verified) quarantine(block);
    return verified;
  }

  // Turns the data that already lies at `cell` into a block, by writing its CRCs, padding and tags.
  // It does not update the map.
  void write_block(std::size_t cell, BoundaryTag tag);

  // Frees cells, whatever their state. Doing it twice is harmless, which recovery relies on.
  void release(CellRun run);

  // Fills bytes with the pattern again. In Style::kPlain it does nothing.
  void wipe(std::size_t from, std::size_t to) {
    if (style == Style::kRover) pattern().fill(medium.at(0), from, to);
  }
  void wipe(CellRun run) { wipe(layout.cell(run.first), layout.cell(run.end())); }
  Pattern pattern() {
    return Pattern(
        medium.load<std::uint64_t>(layout.pattern(), [this] { return guess_pattern().bits(); }));
  }

  // Calls visit(run, kind, block) for each block and each hole, in address order. For cells that
  // are not free but have no tag, `block` is empty.
  template <class Visit>
  void for_each_run(Visit visit) {
    for (std::size_t cell = 0; cell < layout.cells();) {
      const CellMap::Kind kind = map.kind(cell);
      TaggedBlock block = open(cell);
      const CellRun run = block ? block.run
                          : kind == CellMap::Kind::kFree
                              ? make_run(cell, map.count_free(cell))
                              : make_run(cell, 1 + map.count_tails(cell + 1));
      visit(run, kind, block);
      cell = run.end();
    }
  }

  const Style style;
  const Layout layout;
  Medium medium;
  CellMap map{medium, layout};
  FreeIndex index{medium, layout, map};

 private:
  // The block that a tag at `cell` describes, before anything has been checked.
  TaggedBlock claimed_by(std::size_t cell, BoundaryTag tag) const {
    return {make_run(cell, layout.cells_for(tag.size)), tag};
  }
  bool is_possible(const TaggedBlock& block) { return block && map.could_be_block(block.run); }
  void quarantine(TaggedBlock& block);
  TaggedBlock open_damaged(std::size_t cell, CellMap::Kind kind);
  Pattern guess_pattern() const;
};

}  // namespace buddylab::hardened
