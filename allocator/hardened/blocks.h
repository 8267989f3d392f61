#pragma once

#include <cstddef>
#include <optional>

#include "allocator/hardened/cell_map.h"
#include "allocator/hardened/free_index.h"
#include "allocator/hardened/layout.h"
#include "allocator/hardened/pattern.h"
#include "allocator/hardened/payload.h"

namespace buddylab::hardened {

// The two ways in which a heap is used.
enum class Style : std::uint8_t {
  // Payloads are protected from the start and lie at multiples of 40, and unused bytes hold the
  // pattern that the heap arrived with.
  kRover,
  // Payloads are raw until guarded and lie at multiples of 80, so that they are 16-byte aligned
  // too. Unused bytes are never touched.
  kPlain,
};

constexpr std::size_t stride_of(Style style) { return style == Style::kPlain ? 2 : 1; }

// A block whose seal has been checked, and whose cells are inside the heap.
struct Sealed {
  Run run;
  Seal seal;

  // An empty one stands for no block. Unlike a std::optional, it is returned in registers.
  explicit operator bool() const { return seal.size != 0; }
  bool is_coded() const { return seal.mark == Mark::kUnwritten || seal.mark >= Mark::kWritten; }
};

// The blocks of a heap, for the length of one call: the steps that the calls are made of.
class Blocks {
 public:
  Blocks(std::byte* base, std::size_t size, Style heap_style, Crc crc, Medium::Access access)
      : style(heap_style),
        layout(size, stride_of(style)),
        medium(base, layout.size(), crc, access) {}
  Blocks(const Blocks&) = delete;
  Blocks& operator=(const Blocks&) = delete;

  // The block that starts at `cell`, with its seals repaired.
  [[gnu::always_inline]] Sealed open(std::size_t cell) {
    const CellMap::Kind kind = map.kind(cell);
    if (kind != CellMap::Kind::kStart && kind != CellMap::Kind::kUnknown) return {};
    const Sealed block = claimed_by(cell, peek<Seal>(medium.at(layout.cell(cell))));
    if (is_possible(block) && medium.intact<Seal>(layout.seal(block.run))) [[likely]] {
      return block;
    }
    return salvage(cell, kind);
  }
  [[gnu::always_inline]] Sealed open(const void* pointer) {
    const std::optional<std::size_t> cell = layout.cell_of(
        reinterpret_cast<std::uintptr_t>(pointer) - reinterpret_cast<std::uintptr_t>(medium.at(0)));
    if (!cell) return {};
    return open(*cell);
  }

  Payload payload(std::size_t cell, std::size_t size) const {
    return {medium.crc(), medium.at(layout.payload(cell)), size};
  }
  Payload payload(const Sealed& block) const { return payload(block.run.first, block.seal.size); }

  void mark(Sealed& block, Mark mark) {
    block.seal.mark = mark;
    medium.store(layout.seal(block.run), block.seal);
  }

  // Checks and repairs a payload. One that is beyond repair is quarantined. A block that has no
  // codes is not sound either.
  [[gnu::always_inline]] Payload::Verdict verify(Sealed& block) {
    if (!block.is_coded()) return {};
    const Payload::Verdict verdict = payload(block).verify(block.seal.mark, medium);
    if (!verdict) quarantine(block);
    return verdict;
  }

  // Makes a block of the data that lies at `cell`: writes its codes, its padding and its seals.
  void lay(std::size_t cell, Seal seal);

  // Frees cells, whatever they were. It can be repeated.
  void release(Run run);

  // Returns bytes to the pattern, in a heap that has one.
  void wipe(std::size_t from, std::size_t to) {
    if (style == Style::kRover) pattern().fill(medium.at(0), from, to);
  }
  void wipe(Run run) { wipe(layout.cell(run.first), layout.cell(run.end())); }
  Pattern pattern() {
    return Pattern(
        medium.load<std::uint64_t>(layout.pattern(), [this] { return guess_pattern().bits(); }));
  }

  // Calls visit(run, kind, block) for each block and each hole, in address order. For cells that
  // are not free but have no seal, `block` is empty.
  template <class Visit>
  void each(Visit visit) {
    for (std::size_t cell = 0; cell < layout.cells();) {
      const CellMap::Kind kind = map.kind(cell);
      Sealed block = open(cell);
      const Run run = block ? block.run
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
  Sealed claimed_by(std::size_t cell, Seal seal) const {
    return {make_run(cell, layout.cells_for(seal.size)), seal};
  }
  bool is_possible(const Sealed& block) { return block && map.could_be_block(block.run); }
  void quarantine(Sealed& block);
  Sealed salvage(std::size_t cell, CellMap::Kind kind);
  Pattern guess_pattern() const;
};

}  // namespace buddylab::hardened
