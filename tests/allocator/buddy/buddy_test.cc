// What the tuned buddy allocator promises beyond the buddy rules.
#include <valgrind/memcheck.h>

#include <algorithm>
#include <cstddef>
#include <vector>

#include "allocator/heap.h"
#include "allocator/variant.h"
#include "golden/replay/variants.h"
#include "tests/allocator/checked_heap.h"
#include "tests/catch.h"

namespace buddylab::testing {
namespace {

// How many bits in [from, to) change the blocks when flipped, without check() noticing.
int unnoticed_flips(const Variant& variant, CheckedHeap& heap, std::byte* from, std::byte* to) {
  VALGRIND_MAKE_MEM_DEFINED(from, to - from);
  const std::vector<Block> blocks = heap.blocks();
  int unnoticed = 0;
  for (std::byte* byte = from; byte != to; ++byte) {
    for (int bit = 0; bit < 8; ++bit) {
      *byte ^= std::byte{1} << bit;
      if (variant.check(heap.start()) && heap.blocks() != blocks) ++unnoticed;
      *byte ^= std::byte{1} << bit;
    }
  }
  return unnoticed;
}

TEST_CASE("bookkeeping is about 4 bits for each smallest block") {
  CheckedHeap heap(find_variant("buddy"), {24, 4});
  CHECK(heap.bookkeeping_bytes() * 8.0 / (1 << 20) < 4.05);
}

TEST_CASE("check() notices any flipped bit that would change the blocks") {
  const Variant variant = find_variant("buddy");
  CheckedHeap heap(variant, {13, 4});
  const auto blocks = heap.allocate_all({16, 16, 16, 32, 32, 64, 500, 500, 2000});
  for (const int i : {1, 3, 6}) heap.release(blocks[i]);
  CHECK(unnoticed_flips(variant, heap, heap.start(), blocks[0]) == 0);
}

TEST_CASE("check() notices a stray bit in any record") {
  const Variant variant = find_variant("buddy");
  CheckedHeap heap(variant, {13, 4});
  std::byte* const arena = heap.allocate(5000);
  // The live map is the last of the bookkeeping, 128 bytes, and before it lie the free sets.
  VALGRIND_MAKE_MEM_DEFINED(heap.start(), arena - heap.start());
  const int from_end = GENERATE(20, 100, 500);
  *(arena - from_end) ^= std::byte{1};
  CHECK_FALSE(variant.check(heap.start()));
}

TEST_CASE("check() notices a free that was not finished") {
  const Variant variant = find_variant("buddy");
  CheckedHeap heap(variant, {13, 4});
  std::byte* const start = heap.start();
  const auto blocks = heap.allocate_all({16, 16, 32, 16, 16, 16, 16});
  // With two free blocks of this size already, the next go in the bitmaps.
  for (const int i : {3, 5}) heap.release(blocks[i]);
  VALGRIND_MAKE_MEM_DEFINED(start, blocks[0] - start);
  const std::vector<std::byte> before(start, blocks[0]);
  const auto after_freeing = [&](std::byte* block) {
    std::ranges::copy(before, start);
    REQUIRE(variant.functions.free(start, block) == 0);
    return std::vector<std::byte>(start, blocks[0]);
  };
  const std::vector<std::byte> lower = after_freeing(blocks[0]);
  const std::vector<std::byte> upper = after_freeing(blocks[1]);

  SECTION("any one store is lost") {
    REQUIRE(before != upper);
    for (std::size_t i = 0; i < before.size(); ++i) {
      if (before[i] == upper[i]) continue;
      start[i] = before[i];
      CHECK_FALSE(variant.check(start));
      start[i] = upper[i];
    }
  }
  SECTION("two buddies are freed and not merged") {
    // Make the changes of both frees, each of which saw the other block as live.
    for (std::size_t i = 0; i < before.size(); ++i) {
      start[i] = before[i] ^ ((before[i] ^ lower[i]) | (before[i] ^ upper[i]));
    }
    CHECK(heap.picture().starts_with("(16) (16) 32"));
    CHECK_FALSE(variant.check(start));
  }
}

}  // namespace
}  // namespace buddylab::testing
