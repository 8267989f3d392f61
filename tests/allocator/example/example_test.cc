// What the comments of allocator/example/virtual_alloc.c claim, beyond the buddy rules.
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <vector>

#include "allocator/example/heap.h"
#include "allocator/functions.h"
#include "allocator/variant.h"
#include "allocator/virtual_alloc.h"
#include "golden/replay/variants.h"
#include "tests/allocator/call_sequences.h"
#include "tests/allocator/checked_heap.h"
#include "tests/catch.h"

namespace buddylab::testing {
namespace {

TEST_CASE("the table holds the C functions, beside another allocator's five") {
  const Functions& functions = find_variant("example").functions;
  CHECK(functions.init == buddylab_example_init);
  CHECK(functions.malloc == buddylab_example_malloc);
  CHECK(functions.free == buddylab_example_free);
  CHECK(functions.realloc == buddylab_example_realloc);
  CHECK(functions.info == buddylab_example_info);
  CHECK(functions.malloc != virtual_malloc);  // This test links first fit under that name.
}

TEST_CASE("the heap is laid out as in the picture") {
  CheckedHeap heap(find_variant("example"), {6, 3});
  CHECK(heap.allocate_all({8, 30}) == std::vector{heap.start(), heap.start() + 32});
  const auto* const list = reinterpret_cast<const std::uint8_t*>(heap.start()) + 64;
  CHECK(std::vector<int>(list, list + heap.bookkeeping_bytes()) ==
        std::vector{0x83, 0x03, 0x04, 0x85, 6, 3});
}

TEST_CASE("bookkeeping is 2 bytes, and 1 for each block") {
  const auto property = [](const CallSequence& sequence) {
    CheckedHeap heap(find_variant("example"), sequence.setup);
    make_calls(sequence.calls, heap, [&] {
      const std::size_t spent = heap.bookkeeping_bytes();
      if (spent != 2 + heap.blocks().size()) {
        throw std::logic_error(std::to_string(spent) + " bytes for " + heap.picture());
      }
    });
  };
  CHECK_THAT(find_counterexample({}, property), Catch::Equals(""));
}

TEST_CASE("a realloc that fails undoes its merges, with no memory to spare") {
  CheckedHeap heap(find_variant("example"), {6, 0});
  const auto blocks = heap.allocate_all({16, 16});
  heap.release(blocks[0]);
  heap.simulator().set_limit(heap.simulator().size());
  const std::size_t size = GENERATE(65, 1);  // Too large for the arena, and too many splits.
  CHECK(heap.reallocate(blocks[1], size) == nullptr);
  CHECK(heap.picture() == "(16) 16 (32)");
  // This takes as many splits as the free makes merges, so it needs no memory.
  CHECK(heap.reallocate(blocks[1], 16) == blocks[0]);
}

TEST_CASE("check() notices a list that is not a buddy tree") {
  const Variant& variant = find_variant("example");
  CheckedHeap heap(variant, {6, 4});
  heap.allocate(16);
  const auto is_accepted = [&](std::array<std::uint8_t, 3> list) {
    std::memcpy(heap.start() + 64, list.data(), list.size());
    return variant.check(heap.start());
  };
  CHECK(is_accepted({0x05, 0x04, 0x84}));
  CHECK_FALSE(is_accepted({0x04, 0x04, 0x85}));  // Two free buddies.
  CHECK_FALSE(is_accepted({0x84, 0x85, 0x84}));  // A block of 32 at offset 16.
  CHECK_FALSE(is_accepted({0x84, 0x84, 0x84}));  // Less than the arena.
  CHECK_FALSE(is_accepted({0x84, 0x84, 0x7F}));  // Larger than the arena.
}

}  // namespace
}  // namespace buddylab::testing
