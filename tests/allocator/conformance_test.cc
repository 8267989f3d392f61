// What every variant promises. CheckedHeap checks each call, so many tests here need only make
// calls.
#include <valgrind/memcheck.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <tuple>
#include <vector>

#include "allocator/break.h"
#include "allocator/debug/frame.h"
#include "allocator/variant.h"
#include "golden/replay/variants.h"
#include "tests/allocator/call_sequences.h"
#include "tests/allocator/checked_heap.h"
#include "tests/allocator/for_each_variant.h"
#include "tests/catch.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab::testing {
namespace {

void expect_refusals(CheckedHeap& heap) {
  for (const std::size_t size : {1, 16, 4096}) CHECK(heap.allocate(size) == nullptr);
  for (const int offset : {0, 16, 256}) {
    CHECK_FALSE(heap.release(heap.start() + offset));
    CHECK(heap.reallocate(heap.start() + offset, 1) == nullptr);
  }
}

TEST_CASE("random calls keep every promise") {
  FOR_EACH_VARIANT(variant);
  const SequenceLimits limits =
      GENERATE(SequenceLimits{.sequences = 150, .calls = 60, .largest_arena = 10},
               SequenceLimits{.sequences = 60, .calls = 300, .smallest_arena = 11});
  const auto property = [&](const CallSequence& sequence) {
    CheckedHeap heap(variant, sequence.setup);
    make_calls(sequence.calls, heap);
  };
  CHECK_THAT(find_counterexample(limits, property), Catch::Equals(""));
}

TEST_CASE("sbrk may refuse at any call") {
  FOR_EACH_VARIANT(variant);
  const SequenceLimits limits{
      .sequences = 30, .calls = 40, .smallest_arena = 6, .largest_arena = 13};
  const auto property = [&](const CallSequence& sequence) {
    HeapSetup setup = sequence.setup;
    // Refuse the first growth, then the second, and so on, until a run needs no more than it gets.
    for (std::size_t granted = 0, refusals = 1; refusals != 0; ++granted) {
      setup.refuse_after = granted;
      CheckedHeap heap(variant, setup);
      make_calls(sequence.calls, heap);
      refusals = heap.simulator().refusals();
    }
  };
  CHECK_THAT(find_counterexample(limits, property), Catch::Equals(""));
}

TEST_CASE("sbrk may refuse everything after init") {
  FOR_EACH_VARIANT(variant);
  const auto property = [&](const CallSequence& sequence) {
    CheckedHeap heap(variant, sequence.setup);
    heap.simulator().set_limit(heap.simulator().size());
    make_calls(sequence.calls, heap);
  };
  CHECK_THAT(find_counterexample({.sequences = 20, .smallest_arena = 8}, property),
             Catch::Equals(""));
}

TEST_CASE("after a failed init, the heap refuses every request") {
  FOR_EACH_VARIANT(variant);
  HeapSetup setup =
      GENERATE(HeapSetup{4, 5}, HeapSetup{0, 255}, HeapSetup{255, 0}, HeapSetup{255, 255},
               HeapSetup{64, 4}, HeapSetup{63, 4}, HeapSetup{40, 4}, HeapSetup{.limit = 30000});
  // Valgrind takes seconds to mark each gigabyte.
  setup.limit = std::min(setup.limit, std::size_t{1} << (RUNNING_ON_VALGRIND ? 20 : 32));
  CAPTURE(setup.initial_size, setup.min_size, setup.limit);
  CheckedHeap heap(variant, setup);
  REQUIRE(heap.is_usable());
  expect_refusals(heap);
  CHECK(heap.simulator().size() < 30000);
}

TEST_CASE("init leaves the break alone when even the header is refused") {
  FOR_EACH_VARIANT(variant);
  CheckedHeap heap(variant, {.limit = 1});
  CHECK(heap.simulator().size() == 0);
}

TEST_CASE("NULL and size 0") {
  FOR_EACH_VARIANT(variant);
  CheckedHeap heap(variant, {});
  void* const start = heap.start();
  CHECK(variant.functions.malloc(start, 0) == nullptr);
  CHECK(variant.functions.free(start, nullptr) != 0);
  CHECK(variant.functions.realloc(start, nullptr, 0) == nullptr);
  CHECK(variant.usable_size(start, nullptr) == 0);

  void* const block = variant.functions.realloc(start, nullptr, 100);
  CHECK(variant.usable_size(start, block) >= 100);
  CHECK(variant.functions.realloc(start, static_cast<char*>(block) + 1, 0) == nullptr);
  CHECK(variant.usable_size(start, block) >= 100);
  CHECK(variant.functions.realloc(start, block, 0) == nullptr);
  CHECK(variant.functions.free(start, block) != 0);
  CHECK(variant.check(start));
}

TEST_CASE("sizes that overflow are refused") {
  FOR_EACH_VARIANT(variant);
  CheckedHeap heap(variant, {});
  std::byte* const block = heap.allocate(100);
  REQUIRE(block != nullptr);
  for (const std::size_t edge : {1UL << 31, 1UL << 32, 1UL << 63, SIZE_MAX - 64}) {
    for (const std::size_t size : {edge - 1, edge, edge + 1, edge + 57, edge + 64}) {
      CHECK(heap.allocate(size) == nullptr);
      CHECK(heap.reallocate(block, size) == nullptr);
    }
  }
}

TEST_CASE("only the start of a live block can be freed or resized") {
  FOR_EACH_VARIANT(variant);
  CheckedHeap heap(variant, {});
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
  CheckedHeap heap(variant, {.initial_size = 14});
  std::size_t blocks = 0;
  while (heap.allocate(200) != nullptr) ++blocks;
  CHECK(blocks >= 24);
  CHECK(heap.reallocate(heap.live().at(1), 8000) == nullptr);
  heap.release_all();
  CHECK(heap.allocate(8000) != nullptr);
}

TEST_CASE("realloc carries every byte over") {
  FOR_EACH_VARIANT(variant);
  CheckedHeap heap(variant, {});
  std::vector<std::uint8_t> bytes(3000);
  for (std::size_t i = 0; i < bytes.size(); ++i) bytes[i] = static_cast<std::uint8_t>(i % 251);
  void* const before = variant.functions.malloc(heap.start(), 1000);
  void* block = variant.functions.malloc(heap.start(), 1000);
  REQUIRE(block != nullptr);
  REQUIRE(variant.functions.free(heap.start(), before) == 0);
  std::size_t written = 0;
  for (const std::uint32_t size : {1000, 1500, 3000, 3000, 700, 2999, 1}) {
    block = variant.functions.realloc(heap.start(), block, size);
    REQUIRE(block != nullptr);
    CHECK(std::memcmp(block, bytes.data(), std::min<std::size_t>(written, size)) == 0);
    std::memcpy(block, bytes.data(), written = size);
  }
}

TEST_CASE("all state is in the heap, so two heaps do not mix") {
  FOR_EACH_VARIANT(variant);
  CheckedHeap first(variant, {});
  std::byte* const block = first.allocate(100);
  {
    CheckedHeap second(variant, {.initial_size = 14, .min_size = 5});
    CHECK(second.allocate(300) != nullptr);
    CHECK_FALSE(second.release(block));
  }
  CHECK(first.release(block));
}

TEST_CASE("when any one byte of a free is lost, check() fails or the byte does not matter") {
  FOR_EACH_VARIANT(variant);
  CheckedHeap heap(variant, {.initial_size = 13});
  Simulator& simulator = heap.simulator();
  std::byte* const start = heap.start();
  std::byte* const block = heap.allocate(100);
  std::byte* const other = heap.allocate(1000);
  REQUIRE(other != nullptr);
  const auto copy_heap = [&] {
    VALGRIND_MAKE_MEM_DEFINED(start, simulator.size());
    return std::vector<std::byte>(start, start + simulator.size());
  };
  const std::vector<std::byte> before = copy_heap();
  REQUIRE(heap.release(block));
  const std::vector<std::byte> after = copy_heap();

  // What a caller sees of the heap now, and over its next few calls.
  const auto behaviour = [&] {
    return std::tuple{heap.blocks(),
                      variant.usable_size(start, block),
                      variant.functions.malloc(start, 100),
                      variant.functions.free(start, other),
                      heap.blocks(),
                      variant.check(start)};
  };
  const auto expected = behaviour();

  // The debugging heap's check() covers its blocks. It trusts its ledger, which lies before them.
  const std::size_t first =
      variant.name == "debug" ? block - debug::Frame::kHeaderBytes - start : 0;
  std::size_t noticed = 0;
  for (std::size_t i = first; i < std::min(before.size(), after.size()); ++i) {
    if (before[i] == after[i]) continue;
    CAPTURE(i);
    REQUIRE(move_break(address_of(start) + after.size()));
    std::ranges::copy(after, start);
    start[i] = before[i];
    if (variant.check(start)) {
      CHECK((behaviour() == expected));
    } else {
      ++noticed;
    }
  }
  CHECK(noticed > 0);
}

TEST_CASE("the suite notices an allocator that breaks a promise") {
  Variant wrong = find_variant("buddy");
  std::string promise;
  SECTION("placement") {
    wrong.allocate = [](void* heap, std::size_t size, const void* caller) {
      return find_variant("buddy").allocate(heap, size + 1, caller);
    };
    promise = "model";
  }
  SECTION("a free that always reports success") {
    wrong.functions.free = [](void* heap, void* pointer) {
      find_variant("buddy").functions.free(heap, pointer);
      return 0;
    };
    promise = "free takes the start of a live block";
  }
  SECTION("contents") {
    wrong.reallocate = [](void* heap, void* pointer, std::size_t size, const void* caller) {
      void* const block = find_variant("buddy").reallocate(heap, pointer, size, caller);
      return block == nullptr ? block : std::memset(block, 0, 1);
    };
    promise = "keeps its contents";
  }
  const std::string found = find_counterexample({.calls = 30}, [&](const CallSequence& sequence) {
    CheckedHeap heap(wrong, sequence.setup);
    make_calls(sequence.calls, heap);
  });
  CHECK_THAT(found, Catch::Contains(promise));
}

}  // namespace
}  // namespace buddylab::testing
