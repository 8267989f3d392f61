// The buddy rules, on every variant that follows them.
#include <valgrind/valgrind.h>

#include <cstddef>
#include <vector>

#include "allocator/break.h"
#include "tests/allocator/call_sequences.h"
#include "tests/allocator/checked_heap.h"
#include "tests/allocator/for_each_variant.h"
#include "tests/catch.h"

namespace buddylab::testing {
namespace {

TEST_CASE("the worked example") {
  FOR_EACH_BUDDY_VARIANT(variant);
  CheckedHeap heap(variant, {15, 12});
  heap.allocate_all({8000, 10000});
  CHECK(heap.picture() == "8192 (8192) 16384");
}

TEST_CASE("the smallest hole is split, not the first") {
  FOR_EACH_BUDDY_VARIANT(variant);
  CheckedHeap heap(variant, {8, 4});
  heap.release(heap.allocate_all({128, 64})[0]);
  heap.allocate(16);
  CHECK(heap.picture() == "(128) 64 16 (16) (32)");
}

TEST_CASE("neighbours merge only if they are buddies") {
  FOR_EACH_BUDDY_VARIANT(variant);
  CheckedHeap heap(variant, {6, 4});
  const auto blocks = heap.allocate_all({16, 16, 16, 16});
  heap.release(blocks[1]);
  heap.release(blocks[2]);
  CHECK(heap.picture() == "16 (16) (16) 16");
  heap.release(blocks[3]);
  CHECK(heap.picture() == "16 (16) (32)");
  heap.release(blocks[0]);
  CHECK(heap.picture() == "(64)");
}

TEST_CASE("realloc places a block as if it had been freed first") {
  FOR_EACH_BUDDY_VARIANT(variant);
  CheckedHeap heap(variant, {7, 4});
  const auto blocks = heap.allocate_all({16, 16, 32, 64});
  heap.release(blocks[0]);
  CHECK(heap.reallocate(blocks[1], 64) == nullptr);
  CHECK(heap.picture() == "(16) 16 32 64");
  CHECK(heap.reallocate(blocks[1], 16) == blocks[0]);
  heap.release(blocks[2]);
  CHECK(heap.reallocate(blocks[0], 64) == blocks[0]);
  CHECK(heap.picture() == "64 64");
}

TEST_CASE("realloc reads no more than the old block") {
  FOR_EACH_BUDDY_VARIANT(variant);
  CheckedHeap heap(variant, {20, 4});
  const auto blocks = heap.allocate_all({1 << 19, 1 << 18, 16});
  heap.release(blocks[0]);
  // Reading the new size would go far enough past the break to fault.
  CHECK(heap.reallocate(blocks[2], 1 << 19) == blocks[0]);
}

TEST_CASE("every geometry gives its smallest block, and its whole arena") {
  FOR_EACH_BUDDY_VARIANT(variant);
  const unsigned largest = RUNNING_ON_VALGRIND ? 16 : 22;
  for (unsigned initial_size = 0; initial_size <= largest; ++initial_size) {
    for (unsigned min_size = 0; min_size <= initial_size; ++min_size) {
      CheckedHeap heap(variant, {initial_size, min_size});
      REQUIRE(heap.release(heap.allocate(1)));
      REQUIRE(heap.allocate((1UL << initial_size) + 1) == nullptr);
      std::byte* const whole = heap.allocate(1UL << initial_size);
      REQUIRE(whole != nullptr);
      REQUIRE(address_of(whole) % 16 == 0);
    }
  }
}

TEST_CASE("random calls on deep trees follow the model") {
  FOR_EACH_BUDDY_VARIANT(variant);
  // Requests go up to the size of the arena, and the example takes only sizes of 32 bits.
  const unsigned largest_native = variant.name == "example" ? 31 : 34;
  const unsigned largest = RUNNING_ON_VALGRIND ? 25 : largest_native;
  const SequenceLimits limits{
      .sequences = 60, .calls = 80, .smallest_arena = 15, .largest_arena = largest};
  const auto property = [&](const CallSequence& sequence) {
    CheckedHeap heap(variant, sequence.setup);
    make_calls(sequence.calls, heap);
  };
  CHECK_THAT(find_counterexample(limits, property), Catch::Equals(""));
}

TEST_CASE("many holes of one size are taken in address order") {
  FOR_EACH_BUDDY_VARIANT(variant);
  CheckedHeap heap(variant, {20, 0});
  // The holes are 128 bytes apart. In the tuned allocator, each is then in a different word of the
  // bitmap, and together they span several words of the layer above.
  const std::size_t rows = RUNNING_ON_VALGRIND ? 10 : 150;
  std::vector<std::byte*> holes;
  holes.reserve(rows);
  for (std::size_t i = 0; i < rows; ++i) {
    holes.push_back(heap.allocate_all({1, 1, 2, 4, 8, 16, 32, 64})[i % 2]);
  }
  for (std::size_t i = 0; i < rows; ++i) REQUIRE(heap.release(holes[i * 7 % rows]));
  for (std::byte* hole : holes) REQUIRE(heap.allocate(1) == hole);
}

}  // namespace
}  // namespace buddylab::testing
