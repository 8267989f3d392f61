#include <algorithm>
#include <cstddef>
#include <cstring>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "allocator/hardened/arena.h"
#include "allocator/hardened/blocks.h"
#include "allocator/hardened/layout.h"
#include "allocator/heap.h"
#include "tests/allocator/hardened/test_heap.h"
#include "tests/catch.h"
#include "tools/engines/rover/storm/stores.h"

namespace buddylab::hardened::testing {
namespace {

static_assert(storm::kCanWatchStores, "BUILD skips this test where stores cannot be watched");

// Runs `call`, and returns a copy of the heap after each store that changes it. These are all of
// the states in which a power cut could leave the heap.
std::vector<Bytes> cuts_of(const TestHeap& heap, const std::function<void()>& call) {
  struct Recording {
    const TestHeap& heap;
    std::vector<Bytes> images;
  } recording{heap, {}};
  // This runs in a signal handler. It may call malloc, because the code that it interrupts never
  // does.
  const auto record = [](void* context) {
    auto& [watched, images] = *static_cast<Recording*>(context);
    if (images.empty() ||
        std::memcmp(images.back().data(), watched.memory.data(), watched.memory.size()) != 0) {
      images.push_back(watched.image());
    }
    return true;
  };
  {
    const storm::StoreWatch watch(heap.pages, record, &recording);
    call();
  }
  return recording.images;
}

// All that a caller can see: the blocks, and what each holds.
struct VisibleState {
  std::vector<Block> blocks;
  std::vector<std::optional<Bytes>> data;

  explicit VisibleState(const TestHeap& heap) : blocks(heap.blocks()) {
    for (const Block& block : blocks) {
      data.push_back(heap.read(&heap.memory[heap.layout.payload(0) + block.offset]));
    }
  }
  bool operator==(const VisibleState&) const = default;
};

// How many cuts recovered to the state before the call, and how many to the state after it.
struct Recoveries {
  std::size_t old = 0;
  std::size_t fresh = 0;
};

// Cuts the power after each store of `call`. For one cut in every `stride`, it also cuts the power
// after each store of the recovery. Every time, the heap must come back undamaged, and as it was
// either before the call or after it.
Recoveries cut_everywhere(const TestHeap& heap, const std::function<void()>& call,
                          std::size_t stride = 9) {
  const Bytes start = heap.image();
  const VisibleState before(heap);
  heap.restore(start);
  const std::vector<Bytes> cuts = cuts_of(heap, call);
  const VisibleState after(heap);
  Recoveries recoveries;
  const auto judge = [&](const Bytes& image, bool attach) {
    heap.restore(image);
    if (attach) REQUIRE(heap.arena.attach());
    const VisibleState seen(heap);
    REQUIRE((seen == before || seen == after));
    REQUIRE(heap.arena.check());
    ++(seen == before ? recoveries.old : recoveries.fresh);
  };
  for (std::size_t cut = 0; cut < cuts.size(); ++cut) {
    CAPTURE(cut, cuts.size());
    judge(cuts[cut], false);
    judge(cuts[cut], true);
    if (cut % stride != 0) continue;
    heap.restore(cuts[cut]);
    for (const Bytes& again : cuts_of(heap, [&] { heap.arena.attach(); })) judge(again, true);
  }
  return recoveries;
}

TEST_CASE("power may fail after any store of any call, and of its recovery") {
  TestHeap heap(3400, GENERATE(Style::kRover, Style::kPlain));
  // The blocks of interest straddle two groups of the map.
  for (const std::size_t size : {2140, 130, 90}) REQUIRE(heap.add(size));
  const Arena& arena = heap.arena;
  std::byte* const middle = heap.written[1].pointer;
  std::byte* const last = heap.written[2].pointer;
  const Bytes data = heap.random_bytes(130);

  Recoveries recoveries;
  SECTION("malloc") {
    recoveries = cut_everywhere(heap, [&] { arena.allocate(50); });
  }
  SECTION("free") {
    recoveries = cut_everywhere(heap, [&] { arena.release(middle); });
  }
  SECTION("write") {
    recoveries = cut_everywhere(heap, [&] { arena.write(middle, 0, data.data(), 130); }, 3);
  }
  SECTION("partial write") {
    recoveries = cut_everywhere(heap, [&] { arena.write(middle, 35, data.data(), 50); });
  }
  SECTION("shrink") {
    recoveries = cut_everywhere(heap, [&] { arena.reallocate(middle, 21); });
  }
  SECTION("grow a little") {
    recoveries = cut_everywhere(heap, [&] { arena.reallocate(last, 95); });
  }
  SECTION("grow") {
    recoveries = cut_everywhere(heap, [&] { arena.reallocate(last, 200); });
  }
  SECTION("move") {
    heap.remove(0);
    recoveries = cut_everywhere(heap, [&] { arena.reallocate(middle, 220); });
  }
  CHECK(recoveries.old > 0);
  CHECK(recoveries.fresh > 0);
}

TEST_CASE("a move that is cut leaves the data at the address that the caller knows") {
  TestHeap heap(2000);
  REQUIRE((heap.add(100) && heap.add(100)));
  std::vector<Bytes> cuts =
      cuts_of(heap, [&] { heap.arena.reallocate(heap.written[0].pointer, 300); });
  // Leave out the last three stores, which erase the intent. After those the move is complete.
  REQUIRE(cuts.size() > 3);
  cuts.resize(cuts.size() - 3);
  for (const Bytes& image : cuts) {
    heap.restore(image);
    REQUIRE(heap.all_intact());
  }
}

TEST_CASE("power may fail while the map is extended, or during a repair") {
  SECTION("extension") {
    TestHeap heap(172000);
    REQUIRE(heap.arena.allocate(148900));
    CHECK(cut_everywhere(heap, [&] { heap.arena.allocate(100); }, 1000).fresh > 0);
  }
  SECTION("repair") {
    TestHeap heap(1000);
    REQUIRE((heap.add(200) && heap.add(50)));
    for (std::size_t bit = 0; bit < 8000; bit += 171) heap.flip(bit);
    const std::vector<Bytes> cuts = cuts_of(heap, [&] { heap.arena.scrub(); });
    CHECK(cuts.size() > 20);
    for (const Bytes& image : cuts) {
      heap.restore(image);
      REQUIRE(heap.arena.attach());
      REQUIRE(heap.all_intact());
      REQUIRE(heap.arena.check());
    }
  }
}

TEST_CASE("with no room for a copy, a cut write is refused, and its block can be used again") {
  TestHeap heap(1000);
  std::byte* const block = heap.add(300);
  while (heap.add(10)) {
  }
  const Bytes old = heap.written[0].data;
  const Bytes fresh = heap.random_bytes(300);
  heap.written.erase(heap.written.begin());
  std::size_t refusals = 0;
  for (const Bytes& image : cuts_of(heap, [&] { heap.arena.write(block, 0, fresh.data(), 300); })) {
    heap.restore(image);
    REQUIRE((heap.arena.attach() && heap.all_intact()));
    const std::optional<Bytes> seen = heap.read(block);
    REQUIRE((!seen || seen == old || seen == fresh));
    if (seen) continue;
    ++refusals;
    REQUIRE(heap.arena.stats().torn_blocks == 1);
    REQUIRE_FALSE(heap.arena.write(block, 0, fresh.data(), 299));
    REQUIRE((heap.arena.write(block, 0, old.data(), 300) && heap.read(block) == old));
    heap.restore(image);
    REQUIRE((heap.arena.release(block) && heap.arena.allocate(300) == block));
  }
  CHECK(refusals > 0);
}

TEST_CASE("a bit that flips while the power is off does not spoil the recovery of a write") {
  TestHeap heap(600);
  std::byte* const block = heap.add(90);
  const Bytes fresh = heap.random_bytes(90);
  const std::vector<Bytes> cuts =
      cuts_of(heap, [&] { heap.arena.write(block, 0, fresh.data(), 90); });
  REQUIRE_FALSE(cuts.empty());
  for (const Bytes& image : cuts) {
    for (std::size_t bit = heap.random() % 37; bit < 4800; bit += 37) {
      heap.restore(image);
      heap.flip(bit);
      const std::optional<Bytes> seen = heap.read(block);
      if (seen != fresh && seen != heap.written[0].data) FAIL("bit " << bit);
    }
  }
}

TEST_CASE("memory that sticks in the middle of a call never turns into a block's data") {
  TestHeap heap(4000);
  std::byte* const block = heap.add(100);
  if (GENERATE(false, true)) heap.add(8);  // The block then cannot grow in place.
  const std::size_t taken = heap.blocks().back().offset / kCellBytes;
  std::pair stuck(
      std::span(&heap.memory[heap.layout.cell(taken)], &heap.memory[heap.layout.back_begin()]),
      GENERATE(std::byte{0}, std::byte{0xff}));
  const auto stick = [](void* context) {
    const auto [bytes, value] = *static_cast<decltype(stuck)*>(context);
    std::ranges::fill(bytes, value);
    return true;
  };
  const Bytes fresh = heap.random_bytes(30);
  std::ranges::copy(fresh, &heap.written[0].data[50]);
  bool is_written = false;
  const void* grown = nullptr;
  {
    const storm::StoreWatch watch(heap.pages, stick, &stuck);
    is_written = heap.arena.write(block, 50, fresh.data(), fresh.size());
    grown = heap.arena.reallocate(block, 400);
  }
  CHECK(is_written);
  CHECK(grown == nullptr);
  CHECK(heap.all_intact());
  CHECK(heap.blocks().back().offset == taken * kCellBytes);
}

}  // namespace
}  // namespace buddylab::hardened::testing
