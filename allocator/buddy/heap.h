#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <new>

#include "allocator/break.h"
#include "allocator/buddy/node.h"
#include "allocator/buddy/tree.h"
#include "allocator/contents.h"
#include "allocator/heap.h"

namespace buddylab::buddy {

// The buddy allocator that is tuned for speed. This layer converts between bytes and pointers and
// the cells of tree.h, which has the algorithm.
//
//   heapstart | Header | bookkeeping, about 4 bits a cell | arena, 16-byte aligned | break
//
// Only init calls virtual_sbrk. Only reallocate touches the arena, to copy a block's contents.
class Heap {
 public:
  static void init(void* heapstart, std::uint8_t initial_size, std::uint8_t min_size) {
    AddressPlanner planner(address_of(heapstart));
    auto* const header = planner.add<Header>(1);
    if (!raise_break(planner.end())) return;
    // Start with a heap that refuses everything, in case the rest cannot be done.
    new (header) Header();
    if (!is_possible(initial_size, min_size)) return;
    const Header planned = plan(planner, initial_size, min_size);
    if (!raise_break(planner.end())) return;
    *header = planned;
    header->tree.reset();
  }

  explicit Heap(void* heapstart) : header_(AddressPlanner(address_of(heapstart)).add<Header>(1)) {}

  [[gnu::flatten]] void* allocate(std::size_t size) {
    if (!is_in_range(size)) return nullptr;
    const Node block = header_->tree.allocate(level_for(size));
    return block ? header_->arena + bytes(block.start) : nullptr;
  }

  [[gnu::flatten]] bool release(void* pointer) {
    const Node block = find(pointer);
    if (block) header_->tree.release(block);
    return static_cast<bool>(block);
  }

  void* reallocate(void* pointer, std::size_t size) {
    const Node block = find(pointer);
    if (!block || !is_in_range(size)) return nullptr;
    // Find out first whether the request will fit, so that a failure has nothing to undo.
    if (!header_->tree.fits_without(block, level_for(size))) return nullptr;
    header_->tree.release(block);
    void* const moved = allocate(size);
    move_contents(moved, pointer, std::min(size, bytes(block.cells())));
    return moved;
  }

  std::size_t usable_size(void* pointer) const {
    const Node block = find(pointer);
    return block ? bytes(block.cells()) : 0;
  }

  template <class Visit>
  void walk(Visit visit) const {
    header_->tree.walk([&](Node block, bool is_live) {
      visit(Block{bytes(block.start), bytes(block.cells()), is_live});
    });
  }

  // Plans the heap again from its two sizes, so that no stored address is followed unless it is
  // right.
  bool check() const {
    const Header& header = *header_;
    if (header.arena == nullptr) return header.size == 0 && header.tree.same_layout(Tree());
    const auto initial_size = static_cast<unsigned>(std::countr_zero(header.size));
    if (!is_possible(initial_size, header.min_size)) return false;
    AddressPlanner planner(address_of(header_ + 1));
    const Header planned = plan(planner, initial_size, header.min_size);
    return header.arena == planned.arena && header.size == planned.size &&
           header.tree.same_layout(planned.tree) && header.tree.check();
  }

 private:
  // A Header with these defaults is a heap with no arena, which refuses every request.
  struct Header {
    std::byte* arena = nullptr;
    std::size_t size = 0;
    unsigned min_size = 0;
    Tree tree;
  };

  static bool is_possible(unsigned initial_size, unsigned min_size) {
    return min_size <= initial_size && initial_size <= kMaxLevel;
  }

  static Header plan(AddressPlanner& planner, unsigned initial_size, unsigned min_size) {
    const Tree tree(initial_size - min_size, planner);
    const std::size_t size = std::size_t{1} << initial_size;
    return {planner.add<std::byte>(size, 16), size, min_size, tree};
  }

  std::size_t bytes(Cell cells) const { return cells << header_->min_size; }

  // Whether `size` is from 1 to the size of the arena. A size of 0 wraps round, and fails the test.
  bool is_in_range(std::size_t size) const { return size - 1 < header_->size; }

  // The level of the smallest block that holds `size` bytes, which is bit_width((size - 1) >>
  // min_size). bit_width has to test for an argument of 0. Here it is given 2x + 1 in place of x,
  // which is never 0 and is one bit wider, so the compiler leaves the test out.
  Level level_for(std::size_t size) const {
    return static_cast<Level>(std::bit_width(((size - 1) >> header_->min_size) * 2 + 1)) - 1;
  }

  // The live block that starts at `pointer`, or kNoNode. For a pointer below the arena, the offset
  // wraps round to a huge number.
  Node find(const void* pointer) const {
    const std::size_t offset = address_of(pointer) - address_of(header_->arena);
    const Cell cell = offset >> header_->min_size;
    if (offset >= header_->size || bytes(cell) != offset) return kNoNode;
    return header_->tree.find(cell);
  }

  Header* header_;
};

}  // namespace buddylab::buddy
