// What every variant promises. WatchedHeap checks each call, so a test here need only make them.
#include <valgrind/memcheck.h>

#include <catch2/catch.hpp>
#include <cstring>

#include "tests/allocator/scripts.h"
#include "tests/allocator/variant.h"
#include "tests/allocator/watched_heap.h"

namespace buddylab::testing {
namespace {

#define FOR_EACH_VARIANT(variant)                               \
  const Variant variant = GENERATE(from_range(all_variants())); \
  INFO((variant).name)

void expect_refusals(WatchedHeap& heap) {
  for (const std::size_t size : {1, 16, 4096}) CHECK(heap.allocate(size) == nullptr);
  for (const int offset : {0, 16, 256}) {
    CHECK_FALSE(heap.release(heap.start() + offset));
    CHECK(heap.reallocate(heap.start() + offset, 1) == nullptr);
  }
}

TEST_CASE("random calls keep every promise") {
  FOR_EACH_VARIANT(variant);
  const Shape shape = GENERATE(Shape{.scripts = 150, .steps = 60, .largest_arena = 10},
                               Shape{.scripts = 60, .steps = 300, .smallest_arena = 11});
  const auto property = [&](const Script& script) {
    WatchedHeap heap(variant, script.setup);
    play(script.steps, heap);
  };
  CHECK_THAT(find_counterexample(shape, property), Catch::Equals(""));
}

TEST_CASE("sbrk may refuse at any call") {
  FOR_EACH_VARIANT(variant);
  const Shape shape{.scripts = 30, .steps = 40, .smallest_arena = 6, .largest_arena = 13};
  const auto property = [&](const Script& script) {
    Setup setup = script.setup;
    for (std::size_t granted = 0, refusals = 1; refusals != 0; ++granted) {
      setup.refuse_after = granted;
      WatchedHeap heap(variant, setup);
      play(script.steps, heap);
      refusals = heap.simulator().refusals();
    }
  };
  CHECK_THAT(find_counterexample(shape, property), Catch::Equals(""));
}

TEST_CASE("sbrk may refuse everything after init") {
  FOR_EACH_VARIANT(variant);
  const auto property = [&](const Script& script) {
    WatchedHeap heap(variant, script.setup);
    heap.simulator().set_limit(heap.simulator().size());
    play(script.steps, heap);
  };
  CHECK_THAT(find_counterexample({.scripts = 20, .smallest_arena = 8}, property),
             Catch::Equals(""));
}

TEST_CASE("a heap that cannot be had refuses every request") {
  FOR_EACH_VARIANT(variant);
  Setup setup = GENERATE(Setup{4, 5}, Setup{0, 255}, Setup{255, 0}, Setup{255, 255}, Setup{64, 4},
                         Setup{63, 4}, Setup{40, 4}, Setup{.limit = 30000});
  // Valgrind takes seconds to mark each gigabyte.
  setup.limit = std::min(setup.limit, std::size_t{1} << (RUNNING_ON_VALGRIND ? 20 : 32));
  CAPTURE(setup.initial_size, setup.min_size, setup.limit);
  WatchedHeap heap(variant, setup);
  REQUIRE(heap.is_usable());
  expect_refusals(heap);
  CHECK(heap.simulator().size() < 30000);
}

TEST_CASE("init leaves the break alone when even the header is refused") {
  FOR_EACH_VARIANT(variant);
  WatchedHeap heap(variant, {.limit = 1});
  CHECK(heap.simulator().size() == 0);
}

TEST_CASE("NULL and size 0") {
  FOR_EACH_VARIANT(variant);
  WatchedHeap heap(variant, {});
  void* const start = heap.start();
  CHECK(variant.malloc(start, 0) == nullptr);
  CHECK(variant.free(start, nullptr) != 0);
  CHECK(variant.realloc(start, nullptr, 0) == nullptr);
  CHECK(variant.usable_size(start, nullptr) == 0);

  void* const block = variant.realloc(start, nullptr, 100);
  CHECK(variant.usable_size(start, block) >= 100);
  CHECK(variant.realloc(start, static_cast<char*>(block) + 1, 0) == nullptr);
  CHECK(variant.usable_size(start, block) >= 100);
  CHECK(variant.realloc(start, block, 0) == nullptr);
  CHECK(variant.free(start, block) != 0);
  CHECK(variant.check(start));
}

TEST_CASE("sizes that overflow are refused") {
  FOR_EACH_VARIANT(variant);
  WatchedHeap heap(variant, {});
  std::byte* const block = heap.allocate(100);
  REQUIRE(block != nullptr);
  for (const std::size_t edge : {1UL << 31, 1UL << 32, 1UL << 63, SIZE_MAX - 64}) {
    for (const std::size_t size : {edge - 1, edge, edge + 1, edge + 57, edge + 64}) {
      CHECK(heap.allocate(size) == nullptr);
      CHECK(heap.reallocate(block, size) == nullptr);
    }
  }
}

TEST_CASE("only the start of a live block is taken") {
  FOR_EACH_VARIANT(variant);
  WatchedHeap heap(variant, {});
  std::byte* const stale = heap.allocate(64);
  std::byte* const block = heap.allocate(200);
  REQUIRE(block != nullptr);
  REQUIRE(heap.release(stale));
  std::byte elsewhere{};
  std::byte* const end = heap.start() + heap.simulator().size();
  for (std::byte* stray :
       {stale, block - 1, block + 1, block + 16, block + 128, block + (1UL << 32), end, end - 1,
        heap.start() - 16, &elsewhere, reinterpret_cast<std::byte*>(UINTPTR_MAX)}) {
    CHECK_FALSE(heap.release(stray));
    CHECK(heap.reallocate(stray, 8) == nullptr);
  }
  CHECK(heap.release(block));
}

TEST_CASE("a heap can be filled, and no space is lost") {
  FOR_EACH_VARIANT(variant);
  WatchedHeap heap(variant, {.initial_size = 14});
  std::size_t blocks = 0;
  while (heap.allocate(200) != nullptr) ++blocks;
  CHECK(blocks >= 24);
  CHECK(heap.reallocate(heap.live().at(1), 8000) == nullptr);
  heap.release_all();
  CHECK(heap.allocate(8000) != nullptr);
}

TEST_CASE("realloc carries every byte over") {
  FOR_EACH_VARIANT(variant);
  WatchedHeap heap(variant, {});
  std::vector<std::uint8_t> bytes(3000);
  for (std::size_t i = 0; i < bytes.size(); ++i) bytes[i] = static_cast<std::uint8_t>(i % 251);
  void* const before = variant.malloc(heap.start(), 1000);
  void* block = variant.malloc(heap.start(), 1000);
  REQUIRE(block != nullptr);
  REQUIRE(variant.free(heap.start(), before) == 0);
  std::size_t written = 0;
  for (const std::uint32_t size : {1000, 1500, 3000, 3000, 700, 2999, 1}) {
    block = variant.realloc(heap.start(), block, size);
    REQUIRE(block != nullptr);
    CHECK(std::memcmp(block, bytes.data(), std::min<std::size_t>(written, size)) == 0);
    std::memcpy(block, bytes.data(), written = size);
  }
}

TEST_CASE("all state is in the heap, so two heaps do not mix") {
  FOR_EACH_VARIANT(variant);
  WatchedHeap first(variant, {});
  std::byte* const block = first.allocate(100);
  {
    WatchedHeap second(variant, {.initial_size = 14, .min_size = 5});
    CHECK(second.allocate(300) != nullptr);
    CHECK_FALSE(second.release(block));
  }
  CHECK(first.release(block));
}

TEST_CASE("check() fires when one store of a call is lost") {
  FOR_EACH_VARIANT(variant);
  WatchedHeap heap(variant, {.initial_size = 13});
  std::byte* const start = heap.start();
  std::byte* const block = heap.allocate(100);
  REQUIRE(heap.allocate(1000) != nullptr);
  VALGRIND_MAKE_MEM_DEFINED(start, heap.simulator().size());
  const std::vector<std::byte> before(start, start + heap.simulator().size());
  REQUIRE(heap.release(block));
  const std::vector<std::byte> after(start, start + heap.simulator().size());

  bool fired = false;
  for (std::size_t i = 0; !fired && i < std::min(before.size(), after.size()); ++i) {
    if (before[i] == after[i]) continue;
    start[i] = before[i];
    fired = !variant.check(start);
    std::memcpy(start, after.data(), after.size());
  }
  CHECK(fired);
  CHECK(variant.check(start));
}

TEST_CASE("the suite notices an allocator that breaks a promise") {
  Variant wrong = variant_named("buddy");
  std::string promise;
  SECTION("placement") {
    wrong.allocate = [](void* heap, std::size_t size) {
      return variant_named("buddy").allocate(heap, size + 1);
    };
    promise = "model";
  }
  SECTION("a free that lies") {
    wrong.free = [](void* heap, void* pointer) {
      variant_named("buddy").free(heap, pointer);
      return 0;
    };
    promise = "free takes the start of a live block";
  }
  SECTION("contents") {
    wrong.reallocate = [](void* heap, void* pointer, std::size_t size) {
      void* const block = variant_named("buddy").reallocate(heap, pointer, size);
      return block == nullptr ? block : std::memset(block, 0, 1);
    };
    promise = "keeps its contents";
  }
  const std::string found = find_counterexample({.steps = 30}, [&](const Script& script) {
    WatchedHeap heap(wrong, script.setup);
    play(script.steps, heap);
  });
  CHECK_THAT(found, Catch::Contains(promise));
}

}  // namespace
}  // namespace buddylab::testing
