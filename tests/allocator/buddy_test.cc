// The buddy rules, on every variant that follows them, and what each of the two adds.
#include <sys/mman.h>
#include <unistd.h>
#include <valgrind/memcheck.h>

#include <algorithm>
#include <catch2/catch.hpp>

#include "allocator/break.h"
#include "tests/allocator/scripts.h"
#include "tests/allocator/variant.h"
#include "tests/allocator/watched_heap.h"

namespace buddylab::testing {
namespace {

#define FOR_EACH_BUDDY(variant)                                              \
  const Variant variant = GENERATE(from_range(variants_following("buddy"))); \
  INFO((variant).name)

constexpr std::size_t kGiB = std::size_t{1} << 30;

std::vector<std::byte*> allocate_all(WatchedHeap& heap, std::initializer_list<std::size_t> sizes) {
  std::vector<std::byte*> blocks;
  for (const std::size_t size : sizes) blocks.push_back(heap.allocate(size));
  return blocks;
}

std::size_t bookkeeping(WatchedHeap& heap, unsigned initial_size) {
  return heap.simulator().size() - (std::size_t{1} << initial_size);
}

// How many bits in [from, to) change the blocks when flipped, without check() noticing.
int unnoticed_flips(const Variant& variant, WatchedHeap& heap, std::byte* from, std::byte* to) {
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

TEST_CASE("the worked example") {
  FOR_EACH_BUDDY(variant);
  WatchedHeap heap(variant, {15, 12});
  allocate_all(heap, {8000, 10000});
  CHECK(heap.picture() == "8192 (8192) 16384");
}

TEST_CASE("the smallest hole is split, not the first") {
  FOR_EACH_BUDDY(variant);
  WatchedHeap heap(variant, {8, 4});
  heap.release(allocate_all(heap, {128, 64})[0]);
  heap.allocate(16);
  CHECK(heap.picture() == "(128) 64 16 (16) (32)");
}

TEST_CASE("neighbours merge only if they are buddies") {
  FOR_EACH_BUDDY(variant);
  WatchedHeap heap(variant, {6, 4});
  const auto blocks = allocate_all(heap, {16, 16, 16, 16});
  heap.release(blocks[1]);
  heap.release(blocks[2]);
  CHECK(heap.picture() == "16 (16) (16) 16");
  heap.release(blocks[3]);
  CHECK(heap.picture() == "16 (16) (32)");
  heap.release(blocks[0]);
  CHECK(heap.picture() == "(64)");
}

TEST_CASE("realloc places a block as if it had been freed first") {
  FOR_EACH_BUDDY(variant);
  WatchedHeap heap(variant, {7, 4});
  const auto blocks = allocate_all(heap, {16, 16, 32, 64});
  heap.release(blocks[0]);
  CHECK(heap.reallocate(blocks[1], 64) == nullptr);
  CHECK(heap.picture() == "(16) 16 32 64");
  CHECK(heap.reallocate(blocks[1], 16) == blocks[0]);
  heap.release(blocks[2]);
  CHECK(heap.reallocate(blocks[0], 64) == blocks[0]);
  CHECK(heap.picture() == "64 64");
}

TEST_CASE("realloc reads no more than the old block") {
  FOR_EACH_BUDDY(variant);
  WatchedHeap heap(variant, {20, 4});
  const auto blocks = allocate_all(heap, {1 << 19, 1 << 18, 16});
  heap.release(blocks[0]);
  // Reading the new size would go far enough past the break to fault.
  CHECK(heap.reallocate(blocks[2], 1 << 19) == blocks[0]);
}

TEST_CASE("every geometry gives its smallest block, and its whole arena") {
  FOR_EACH_BUDDY(variant);
  const unsigned largest = RUNNING_ON_VALGRIND ? 16 : 22;
  for (unsigned initial_size = 0; initial_size <= largest; ++initial_size) {
    for (unsigned min_size = 0; min_size <= initial_size; ++min_size) {
      WatchedHeap heap(variant, {initial_size, min_size});
      REQUIRE(heap.release(heap.allocate(1)));
      REQUIRE(heap.allocate((1UL << initial_size) + 1) == nullptr);
      std::byte* const whole = heap.allocate(1UL << initial_size);
      REQUIRE(whole != nullptr);
      REQUIRE(address_of(whole) % 16 == 0);
    }
  }
}

TEST_CASE("random calls on deep trees follow the model") {
  FOR_EACH_BUDDY(variant);
  const unsigned largest = RUNNING_ON_VALGRIND ? 25 : 34;
  const Shape shape{.scripts = 60, .steps = 80, .smallest_arena = 15, .largest_arena = largest};
  const auto property = [&](const Script& script) {
    WatchedHeap heap(variant, script.setup);
    play(script.steps, heap);
  };
  CHECK_THAT(find_counterexample(shape, property), Catch::Equals(""));
}

TEST_CASE("many holes of one size are taken in address order") {
  FOR_EACH_BUDDY(variant);
  WatchedHeap heap(variant, {20, 0});
  // Each hole is in a word of the bitmaps of its own, and they span several words of the summary.
  const std::size_t rows = RUNNING_ON_VALGRIND ? 10 : 150;
  std::vector<std::byte*> holes;
  holes.reserve(rows);
  for (std::size_t i = 0; i < rows; ++i) {
    holes.push_back(allocate_all(heap, {1, 1, 2, 4, 8, 16, 32, 64})[i % 2]);
  }
  for (std::size_t i = 0; i < rows; ++i) REQUIRE(heap.release(holes[i * 7 % rows]));
  for (std::byte* hole : holes) REQUIRE(heap.allocate(1) == hole);
}

TEST_CASE("an arena may be larger than 4 GiB") {
  // Valgrind takes seconds to mark so many bytes.
  if (RUNNING_ON_VALGRIND) return;
  FOR_EACH_BUDDY(variant);
  WatchedHeap heap(variant, {34, GENERATE(0U, 30U)});
  const auto blocks = allocate_all(heap, {4 * kGiB, 2 * kGiB + 1, 1, 4 * kGiB});
  CHECK(blocks[2] == blocks[0] + 8 * kGiB);
  CHECK(blocks[3] == blocks[0] + 12 * kGiB);
  CHECK_FALSE(heap.release(blocks[0] + kGiB));
  heap.release_all();
  CHECK(heap.picture() == "(17179869184)");
}

TEST_CASE("a refusal part of the way to a large arena gives the rest back") {
  if (RUNNING_ON_VALGRIND) return;
  FOR_EACH_BUDDY(variant);
  WatchedHeap heap(variant, {.initial_size = 33, .limit = 3 * kGiB});
  CHECK(heap.allocate(1) == nullptr);
  CHECK(heap.simulator().peak() > kGiB);
  CHECK(heap.simulator().size() < 200);
}

TEST_CASE("buddy: bookkeeping is about 4 bits for each smallest block") {
  WatchedHeap heap(variant_named("buddy"), {24, 4});
  CHECK(bookkeeping(heap, 24) * 8.0 / (1 << 20) < 4.05);
}

TEST_CASE("buddy: a large arena touches little memory") {
  if (RUNNING_ON_VALGRIND) return;
  const Variant variant = variant_named("buddy");
  Simulator simulator;
  const Simulator::Use use(simulator);
  variant.init(simulator.start(), 36, 4);
  auto* const arena = static_cast<std::byte*>(variant.allocate(simulator.start(), 1));
  REQUIRE(variant.allocate(simulator.start(), 32 * kGiB) == arena + 32 * kGiB);

  // The bookkeeping is 2 GiB. The bound leaves room for a kernel that deals in huge pages.
  const std::size_t page = sysconf(_SC_PAGESIZE);
  std::vector<unsigned char> resident((arena - simulator.start()) / page);
  REQUIRE(mincore(simulator.start(), resident.size() * page, resident.data()) == 0);
  CHECK(std::count(resident.begin(), resident.end(), 1) * page < kGiB / 8);
}

TEST_CASE("buddy: check() notices any flipped bit that would change the blocks") {
  const Variant variant = variant_named("buddy");
  WatchedHeap heap(variant, {13, 4});
  const auto blocks = allocate_all(heap, {16, 16, 16, 32, 32, 64, 500, 500, 2000});
  for (const int i : {1, 3, 6}) heap.release(blocks[i]);
  CHECK(unnoticed_flips(variant, heap, heap.start(), blocks[0]) == 0);
}

TEST_CASE("buddy: check() notices a stray bit in any record") {
  const Variant variant = variant_named("buddy");
  WatchedHeap heap(variant, {13, 4});
  std::byte* const arena = heap.allocate(5000);
  // The live map is the last of the bookkeeping, 128 bytes, and before it lie the free sets.
  VALGRIND_MAKE_MEM_DEFINED(heap.start(), arena - heap.start());
  const int from_end = GENERATE(20, 100, 500);
  *(arena - from_end) ^= std::byte{1};
  CHECK_FALSE(variant.check(heap.start()));
}

TEST_CASE("buddy: check() notices a free that was not finished") {
  const Variant variant = variant_named("buddy");
  WatchedHeap heap(variant, {13, 4});
  std::byte* const start = heap.start();
  const auto blocks = allocate_all(heap, {16, 16, 32});
  VALGRIND_MAKE_MEM_DEFINED(start, blocks[0] - start);
  const std::vector<std::byte> before(start, blocks[0]);
  const auto after_freeing = [&](std::byte* block) {
    std::ranges::copy(before, start);
    REQUIRE(variant.free(start, block) == 0);
    return std::vector<std::byte>(start, blocks[0]);
  };
  const std::vector<std::byte> lower = after_freeing(blocks[0]);
  const std::vector<std::byte> upper = after_freeing(blocks[1]);

  SECTION("any one store is lost") {
    for (std::size_t i = 0; i < before.size(); ++i) {
      if (before[i] == upper[i]) continue;
      start[i] = before[i];
      CHECK_FALSE(variant.check(start));
      start[i] = upper[i];
    }
  }
  SECTION("two buddies are freed and not merged") {
    for (std::size_t i = 0; i < before.size(); ++i) {
      start[i] = before[i] ^ ((before[i] ^ lower[i]) | (before[i] ^ upper[i]));
    }
    CHECK(heap.picture().starts_with("(16) (16) 32"));
    CHECK_FALSE(variant.check(start));
  }
}

TEST_CASE("compact: bookkeeping is 2 bytes and 3 bits a block") {
  const auto property = [](const Script& script) {
    WatchedHeap heap(variant_named("buddy-compact"), script.setup);
    play(script.steps, heap, [&] {
      const std::size_t spent = bookkeeping(heap, script.setup.initial_size);
      if (spent != 2 + (3 * heap.blocks().size() + 7) / 8) {
        throw std::logic_error(std::to_string(spent) + " bytes for " + heap.picture());
      }
    });
  };
  CHECK_THAT(find_counterexample({}, property), Catch::Equals(""));
}

TEST_CASE("compact: init 32 0 costs three bytes") {
  if (RUNNING_ON_VALGRIND) return;
  WatchedHeap heap(variant_named("buddy-compact"), {32, 0});
  CHECK(bookkeeping(heap, 32) == 3);
}

TEST_CASE("compact: only a call that needs a longer code fails under a limit") {
  WatchedHeap heap(variant_named("buddy-compact"), {10, 0});
  std::byte* const block = heap.allocate(64);
  heap.simulator().set_limit(heap.simulator().size());
  CHECK(heap.allocate(1) == nullptr);
  CHECK(heap.reallocate(block, 1) == nullptr);
  CHECK(heap.reallocate(block, 33) == block);
  CHECK(heap.allocate(256) != nullptr);
  CHECK(heap.picture() == "64 (64) (128) 256 (512)");
}

TEST_CASE("compact: bytes that sbrk would not take back are used, and returned later") {
  const Variant variant = variant_named("buddy-compact");
  WatchedHeap heap(variant, {10, 0});
  // The heap as a refused shrink leaves it: zeros between the code and the two sizes.
  heap.simulator().sbrk(5);
  std::byte* const code = heap.start() + 1024;
  std::copy_n(code + 1, 2, code + 6);
  std::fill_n(code + 1, 5, std::byte{0});
  heap.simulator().set_limit(0);
  REQUIRE(heap.release(heap.allocate(1)));
  CHECK(bookkeeping(heap, 10) == 3);
}

TEST_CASE("compact: check() notices a code that is not a tree") {
  const Variant variant = variant_named("buddy-compact");
  WatchedHeap heap(variant, {5, 4});
  heap.allocate(16);
  std::byte& code = heap.start()[32];
  REQUIRE(code == std::byte{0b1'00'10'1});  // From the right: split, live, free, end.
  const auto is_accepted = [&](int bits) {
    code = static_cast<std::byte>(bits);
    return variant.check(heap.start());
  };
  CHECK(is_accepted(0b1'10'00'1));
  CHECK_FALSE(is_accepted(0b1'00'00'1));  // Two free buddies.
  CHECK_FALSE(is_accepted(0b1'10'1));     // Half a tree.
  CHECK_FALSE(is_accepted(0b1'10'10));    // Two trees.
  CHECK_FALSE(is_accepted(0xff));         // Splits without end.
  CHECK_FALSE(is_accepted(0));            // No closing bit.
}

}  // namespace
}  // namespace buddylab::testing
