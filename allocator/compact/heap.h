#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstring>
#include <optional>

#include "allocator/break.h"
#include "allocator/compact/code.h"
#include "allocator/heap.h"

namespace buddylab::compact {

// The smallest buddy allocator: 2 bytes, and 3 bits a block.
//
//   heapstart | arena | code (see code.h) | initial_size, min_size | break
//
// The arena comes first so that it is aligned as heapstart is, with no padding. The two sizes are
// found from the break, so nobody else may move it. A call that needs a longer code gets the bytes
// before it changes anything.
class Heap {
 public:
  static void init(void* heapstart, std::uint8_t initial_size, std::uint8_t min_size) {
    Heap heap(heapstart);
    const Geometry geometry{initial_size, min_size};
    if (geometry.is_possible() && heap.end_at(heap.arena_ + geometry.arena() + 1, geometry)) {
      heap.arena_[geometry.arena()] = Code::kEmpty;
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
    const std::optional<Code::Found> found = find(pointer);
    if (!found) return false;
    code().make_free(found->merged);
    trim();
    return true;
  }

  void* reallocate(void* pointer, std::size_t size) {
    const std::optional<Code::Found> found = find(pointer);
    if (!found || !is_in_range(size)) return nullptr;
    const std::uint64_t wanted = block_size(size);
    const Span& freed = found->merged;
    const std::optional<Span> hole = code().best_hole(wanted, freed);
    if (!hole || !reserve(growth(*hole, wanted) - (freed.to - freed.from - 2))) return nullptr;
    code().make_free(freed);
    code().cut(*code().best_hole(wanted), wanted);
    trim();
    return std::memmove(arena_ + hole->block.offset, pointer,
                        std::min<std::uint64_t>(size, found->live.block.size));
  }

  std::size_t usable_size(void* pointer) const {
    const std::optional<Code::Found> found = find(pointer);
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
  static constexpr Geometry kRefusing{0, 1};

  static std::uint8_t* code_end() {
    return static_cast<std::uint8_t*>(virtual_sbrk(0)) - sizeof(Geometry);
  }

  static Geometry geometry() {
    const std::uint8_t* const sizes = code_end();
    return {sizes[0], sizes[1]};
  }

  std::uint8_t* code_start() const { return arena_ + geometry().arena(); }

  Code code() const {
    std::uint8_t* const start = code_start();
    return {BitString(start, code_end() - start), static_cast<std::uint64_t>(start - arena_)};
  }

  // Makes `end` the end of the code, with `sizes` and the break after it.
  static bool end_at(std::uint8_t* end, Geometry sizes) {
    if (!move_break(address_of(end) + sizeof(Geometry))) return false;
    end[0] = sizes.initial_size;
    end[1] = sizes.min_size;
    return true;
  }

  // Makes room for that many more bits, which may be a negative number.
  bool reserve(Code::Position bits) {
    if (bits <= 0) return true;
    std::uint8_t* const old_end = code_end();
    std::uint8_t* const end = code_start() + BitString::bytes_for(code().length() + bits);
    if (end <= old_end) return true;
    if (!end_at(end, geometry())) return false;
    std::fill(old_end, end, 0);
    return true;
  }

  // If sbrk will not take the spare bytes back they stay, as zeros, until the next try.
  void trim() { end_at(code_start() + BitString::bytes_for(code().length()), geometry()); }

  static Code::Position growth(const Span& hole, std::uint64_t wanted) {
    return Code::length_of_cut(hole.block.size, wanted) - 2;
  }

  // From 1 to the size of the arena.
  static bool is_in_range(std::size_t size) {
    const Geometry sizes = geometry();
    return sizes.is_possible() && size - 1 < sizes.arena();
  }

  static std::uint64_t block_size(std::size_t size) {
    return std::max<std::uint64_t>(std::bit_ceil(size), geometry().smallest());
  }

  std::optional<Code::Found> find(const void* pointer) const {
    if (!geometry().is_possible()) return std::nullopt;
    return code().find(address_of(pointer) - address_of(arena_));
  }

  std::uint8_t* arena_;
};

}  // namespace buddylab::compact
