#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "allocator/break.h"
#include "allocator/compact/code.h"
#include "allocator/contents.h"
#include "allocator/heap.h"
#include "virtual_sbrk/virtual_sbrk.h"

namespace buddylab::compact {

// The buddy allocator that is tuned for space. Its bookkeeping is 2 bytes, plus 3 bits a block.
//
//   heapstart | arena | code (see code.h) | initial_size, min_size | break
//
// The arena comes first so that it is aligned as heapstart is, with no padding. The two sizes are
// found by looking back from the break, so nothing else may move it. A call that makes the code
// longer gets the bytes for it before it changes anything, so a refusal leaves nothing to undo.
class Heap {
 public:
  static void init(void* heapstart, std::uint8_t initial_size, std::uint8_t min_size) {
    Heap heap(heapstart);
    const Geometry geometry{initial_size, min_size};
    if (geometry.is_possible() && heap.end_at(heap.arena_ + geometry.arena() + 1, geometry)) {
      heap.arena_[geometry.arena()] = TreeCode::kEmpty;
    } else {
      heap.end_at(heap.arena_, kRefusing);
    }
  }

  explicit Heap(void* heapstart) : arena_(static_cast<std::uint8_t*>(heapstart)) {}

  void* allocate(std::size_t size) {
    if (!is_in_range(size)) return nullptr;
    const std::uint64_t wanted = block_size(size);
    const std::optional<Span> hole = code().best_hole(wanted);
    if (!hole || !reserve(growth(*hole, wanted))) return nullptr;
    code().cut(*hole, wanted);
    return arena_ + hole->block.offset;
  }

  bool release(void* pointer) {
    const std::optional<TreeCode::LiveBlock> found = find(pointer);
    if (!found) return false;
    code().make_free(found->merged);
    trim();
    return true;
  }

  void* reallocate(void* pointer, std::size_t size) {
    const std::optional<TreeCode::LiveBlock> found = find(pointer);
    if (!found || !is_in_range(size)) return nullptr;
    const std::uint64_t wanted = block_size(size);
    const Span& freed = found->merged;
    const std::optional<Span> hole = code().best_hole(wanted, freed);
    // The cut lengthens the code, and the merge shortens it by all but two of the bits of `freed`.
    if (!hole || !reserve(growth(*hole, wanted) - (freed.to - freed.from - 2))) return nullptr;
    code().make_free(freed);
    // The merge has shifted the bits, so the same hole must be found again.
    code().cut(*code().best_hole(wanted), wanted);
    trim();
    void* const moved = arena_ + hole->block.offset;
    move_contents(moved, pointer, std::min<std::uint64_t>(size, found->live.block.size));
    return moved;
  }

  std::size_t usable_size(void* pointer) const {
    const std::optional<TreeCode::LiveBlock> found = find(pointer);
    return found ? found->live.block.size : 0;
  }

  template <class Visit>
  void walk(Visit visit) const {
    if (!geometry().is_possible()) return;
    code().scan([&](const Span& span) {
      visit(span.block);
      return true;
    });
  }

  bool check() const {
    if (!geometry().is_possible()) return code_end() == arena_;
    return geometry().arena() < static_cast<std::uint64_t>(code_end() - arena_) &&
           code().check(geometry().smallest());
  }

 private:
  struct Geometry {
    std::uint8_t initial_size;
    std::uint8_t min_size;

    // No machine has the address space for more than 2^48 bytes.
    bool is_possible() const { return min_size <= initial_size && initial_size <= 48; }
    std::uint64_t arena() const { return std::uint64_t{1} << initial_size; }
    std::uint64_t smallest() const { return std::uint64_t{1} << min_size; }
  };
  // The sizes that a failed init stores. They are impossible, so every request is refused.
  static constexpr Geometry kRefusing{0, 1};

  static std::uint8_t* code_end() {
    return static_cast<std::uint8_t*>(virtual_sbrk(0)) - sizeof(Geometry);
  }

  static Geometry geometry() {
    const std::uint8_t* const sizes = code_end();
    return {sizes[0], sizes[1]};
  }

  std::uint8_t* code_start() const { return arena_ + geometry().arena(); }

  TreeCode code() const {
    std::uint8_t* const start = code_start();
    return {BitString(start, code_end() - start), static_cast<std::uint64_t>(start - arena_)};
  }

  // Moves the break so that the code ends at `end`, and writes `sizes` after it. Returns false,
  // with nothing changed, if virtual_sbrk refuses.
  static bool end_at(std::uint8_t* end, Geometry sizes) {
    if (!move_break(address_of(end) + sizeof(Geometry))) return false;
    end[0] = sizes.initial_size;
    end[1] = sizes.min_size;
    return true;
  }

  // Makes room for `bits` more bits of code. If `bits` is not positive, there is nothing to do.
  bool reserve(TreeCode::Position bits) {
    if (bits <= 0) return true;
    std::uint8_t* const old_end = code_end();
    std::uint8_t* const end = code_start() + BitString::bytes_for(code().length() + bits);
    if (end <= old_end) return true;
    if (!end_at(end, geometry())) return false;
    std::fill(old_end, end, 0);
    return true;
  }

  // Gives back the bytes that the code no longer needs. If virtual_sbrk refuses, they stay as zeros
  // after the closing bit, where they do no harm, and a later call tries again.
  void trim() { end_at(code_start() + BitString::bytes_for(code().length()), geometry()); }

  // How many bits longer the code becomes when `wanted` bytes are cut from `hole`.
  static TreeCode::Position growth(const Span& hole, std::uint64_t wanted) {
    return TreeCode::length_of_cut(hole.block.size, wanted) - 2;
  }

  // Whether `size` is from 1 to the size of the arena. A size of 0 wraps round, and fails the test.
  static bool is_in_range(std::size_t size) {
    const Geometry sizes = geometry();
    return sizes.is_possible() && size - 1 < sizes.arena();
  }

  static std::uint64_t block_size(std::size_t size) {
    return std::max<std::uint64_t>(std::bit_ceil(size), geometry().smallest());
  }

  std::optional<TreeCode::LiveBlock> find(const void* pointer) const {
    if (!geometry().is_possible()) return std::nullopt;
    return code().find(address_of(pointer) - address_of(arena_));
  }

  std::uint8_t* arena_;
};

}  // namespace buddylab::compact
