#include <valgrind/memcheck.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <random>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "allocator/break.h"
#include "allocator/fit/headers.h"
#include "allocator/fit/heap.h"
#include "allocator/fit/refusal.h"
#include "allocator/heap.h"
#include "allocator/survey.h"
#include "golden/model/fit_model.h"
#include "golden/model/model.h"
#include "tests/catch.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab::fit {
namespace {

// A heap on junk-filled memory, at an odd address.
template <class H>
class Fixture {
 public:
  Fixture(std::uint64_t arena, std::uint64_t alignment, std::uint64_t capacity = 0)
      : heap((H::init_bytes(simulator.start(), arena, alignment, capacity), simulator.start())) {}

  char* allocate(std::size_t size) { return static_cast<char*>(heap.allocate(size)); }

  std::vector<Block> blocks() const {
    std::vector<Block> all;
    heap.walk([&](const Block& block) { all.push_back(block); });
    return all;
  }

  // Such as "#24 .40": a used block of 24 bytes, then a hole of 40.
  std::string layout() const {
    std::string text;
    for (const Block& block : blocks()) {
      text += (block.allocated ? " #" : " .") + std::to_string(block.size);
    }
    return text.empty() ? text : text.substr(1);
  }

  // Leaves holes of the given sizes, with a used block of 24 bytes after each. Alignment 8 or less.
  void make_holes(const std::vector<std::size_t>& sizes) {
    std::vector<char*> to_free;
    for (const std::size_t size : sizes) {
      to_free.push_back(allocate(size - 8));
      allocate(16);
    }
    for (char* block : to_free) heap.release(block);
  }

  Simulator simulator{{.fill = Fill::kJunk, .skew = 3}};
  Simulator::Use use{simulator};
  H heap;
};

template <class H>
std::string after_choosing_among_holes() {
  Fixture<H> f(424, 8);
  f.make_holes({64, 40, 96, 40});
  f.allocate(8);
  return f.layout();
}

TEST_CASE("each policy chooses its own hole, and ties go to the lowest address") {
  CHECK(after_choosing_among_holes<FirstFit>() == "#24 .40 #24 .40 #24 .96 #24 .40 #24 .88");
  CHECK(after_choosing_among_holes<NextFit>() == ".64 #24 .40 #24 .96 #24 .40 #24 #24 .64");
  CHECK(after_choosing_among_holes<BestFit>() == ".64 #24 #40 #24 .96 #24 .40 #24 .88");
  CHECK(after_choosing_among_holes<WorstFit>() == ".64 #24 .40 #24 #24 .72 #24 .40 #24 .88");
}

TEST_CASE("a free that ends at the roving pointer moves it back, but a failed realloc does not") {
  Fixture<NextFit> f(256, 8);
  char* const a = f.allocate(16);
  f.allocate(16);
  char* const c = f.allocate(16);
  char* const d = f.allocate(16);
  f.heap.release(a);
  f.heap.release(c);
  SECTION("free") {
    f.heap.release(d);
    CHECK(f.allocate(16) == c);
  }
  SECTION("failed realloc") {
    CHECK(f.heap.reallocate(d, 250) == nullptr);
    CHECK(f.allocate(16) == d + 24);
  }
}

// Makes 600 random calls on a heap and on the model, and compares the two after each.
template <class H>
void compare_with_model(FitPolicy policy, unsigned seed) {
  struct LiveAllocation {
    char* pointer;
    Model::Offset offset;
    std::string contents;
  };
  std::mt19937 random(seed);
  const std::uint64_t alignment = std::uint64_t{1} << seed % 8;
  const std::uint64_t arena = 128 + random() % (seed % 3 == 0 ? 30'000 : 3'000);
  const std::uint64_t header = std::max<std::uint64_t>(alignment, 8);
  Fixture<H> f(arena, alignment);
  FitModel model(policy, {{0, arena, false}}, alignment);
  std::vector<LiveAllocation> live;
  std::uintptr_t origin = 0;

  // Makes one call, and returns whether its result and the block's contents are right.
  const auto step = [&] {
    const std::size_t size = 1 + random() % (random() % 8 == 0 ? 900 : 70);
    const auto action = live.empty() ? 0 : random() % 9;
    const std::size_t victim = live.empty() ? 0 : random() % live.size();
    if (action >= 4 && action < 7) {
      const LiveAllocation block = live[victim];
      live.erase(live.begin() + static_cast<std::ptrdiff_t>(victim));
      model.release(block.offset);
      return std::string_view(block.pointer, block.contents.size()) == block.contents &&
             f.heap.release(block.pointer) && !f.heap.release(block.pointer);
    }
    const bool fresh = action < 4;
    const auto offset = fresh ? model.allocate(size) : model.reallocate(live[victim].offset, size);
    auto* const pointer = static_cast<char*>(fresh ? f.heap.allocate(size)
                                                   : f.heap.reallocate(live[victim].pointer, size));
    if (!offset || pointer == nullptr) return !offset && pointer == nullptr;
    if (origin == 0) origin = address_of(pointer) - header;
    LiveAllocation& block = fresh ? live.emplace_back() : live[victim];
    if (std::memcmp(pointer, block.contents.data(), std::min(size, block.contents.size())) != 0) {
      return false;
    }
    block = {pointer, *offset, std::string(f.heap.usable_size(pointer), '\0')};
    for (char& byte : block.contents) byte = static_cast<char>(random());
    block.contents.copy(pointer, block.contents.size());
    return address_of(pointer) == origin + *offset + header && address_of(pointer) % alignment == 0;
  };
  int steps = 0;
  while (steps < 600 && step() && f.heap.check() && f.blocks() == model.blocks()) ++steps;
  CAPTURE(policy, seed, arena, alignment, f.layout());
  REQUIRE(steps == 600);
}

TEST_CASE("every policy follows the list model, at any arena size and alignments 1 to 128") {
  for (unsigned seed = 1; seed <= (RUNNING_ON_VALGRIND ? 2 : 24); ++seed) {
    compare_with_model<FirstFit>(FitPolicy::kFirst, seed);
    compare_with_model<NextFit>(FitPolicy::kNext, seed);
    compare_with_model<BestFit>(FitPolicy::kBest, seed);
    compare_with_model<WorstFit>(FitPolicy::kWorst, seed);
  }
}

TEST_CASE("arenas at the extremes") {
  SECTION("too small for any block") {
    Fixture<FirstFit> f(16, 1);
    CHECK(f.allocate(0) == nullptr);
    CHECK(f.layout() == ".16");
    CHECK(f.heap.check());
  }
  SECTION("impossible") {
    const auto [arena, alignment] = GENERATE(
        table<std::uint64_t, std::uint64_t>({{0, 1}, {64, 0}, {64, 3}, {64, 128}, {kNowhere, 8}}));
    Fixture<BestFit> f(arena, alignment);
    CHECK(f.allocate(0) == nullptr);
    CHECK(f.heap.refusal(f.simulator.start()) == Refusal::kOutsideHeap);
    CHECK(f.layout().empty());
    CHECK(f.heap.check());
  }
}

TEST_CASE("a request for no bytes gets a pointer of its own, which can be freed once") {
  const std::uint64_t alignment = GENERATE(1, 16, 64);
  Fixture<FirstFit> f(192, alignment);
  std::set<char*> pointers;
  while (char* pointer = f.allocate(0)) REQUIRE(pointers.insert(pointer).second);
  CHECK(pointers.size() == 192 / align_up(24, alignment));
  char* const last = *pointers.rbegin();
  CHECK(f.heap.release(last));
  CHECK(f.heap.refusal(last) == Refusal::kAlreadyFree);
  pointers.erase(last);
  for (char* pointer : pointers) CHECK(f.heap.release(pointer));
  CHECK(f.layout() == ".192");
}

TEMPLATE_TEST_CASE("an arena grows up to its capacity", "", NextFit, BestFit) {
  Fixture<TestType> f(64, 8, 10'000);
  f.allocate(56);
  CHECK(f.heap.extend(1));
  CHECK(f.layout() == "#64 .24");
  CHECK_FALSE(f.heap.extend(9'913));
  f.simulator.refuse_after(0);
  CHECK_FALSE(f.heap.extend(9'905));
  CHECK(f.heap.extend(9'905));
  f.allocate(9'000);
  CHECK(f.layout() == "#64 #9008 .928");
  CHECK(f.heap.check());
}

TEST_CASE("a refused free has a reason") {
  Fixture<FirstFit> f(256, 8);
  char* const a = f.allocate(40);
  char* const b = f.allocate(40);
  char* const c = f.allocate(40);
  f.heap.release(a);
  f.heap.release(b);
  const auto why = [&](const void* pointer) {
    return std::string(describe(f.heap.refusal(pointer)));
  };
  CHECK(why(c) == "a live block");
  CHECK(why(&f) == "outside the heap");
  CHECK(why(a - 16) == "outside the heap");
  CHECK(why(a + 248) == "outside the heap");
  CHECK(why(c + 1) == "misaligned");
  CHECK(why(c + 8) == "inside a block");
  CHECK(why(c - 8) == "inside a block");
  CHECK(why(a) == "already free");
  CHECK(why(b) == "already free");
}

TEST_CASE("a copy of real blocks inside a payload does not pass as blocks") {
  Fixture<FirstFit> f(1024, 1);
  char* const first = f.allocate(16);
  std::memset(first, 0, 16);
  std::memset(f.allocate(16), 0, 16);
  char* const host = f.allocate(100);
  std::memcpy(host, first - 8, 48);
  for (int i = -8; i < 100; ++i) REQUIRE((i == 0 || !f.heap.release(host + i)));
  CHECK(f.layout() == "#24 #24 #108 .868");
}

TEST_CASE("the map, fragmentation, usable holes and leaks") {
  Fixture<FirstFit> f(200, 8);
  char* const a = f.allocate(32);
  char* const b = f.allocate(10);
  char* const c = f.allocate(80);
  f.heap.release(a);
  REQUIRE(f.layout() == ".40 #24 #88 .48");

  std::string map(10, ' ');
  draw_map(f.heap, map);
  CHECK(map == "..######..");
  CHECK(survey(f.heap).external_fragmentation() == Approx(40.0 / 88));
  CHECK(survey(f.heap).internal_fragmentation(f.heap.requested()) == Approx(22.0 / 112));
  CHECK(f.heap.holes_for(32) == 2);
  CHECK(f.heap.holes_for(33) == 1);
  CHECK(f.heap.holes_for(41) == 0);

  using Leaks = std::vector<std::pair<void*, std::size_t>>;
  Leaks leaks;
  f.heap.leaks([&](void* pointer, std::size_t size) { leaks.emplace_back(pointer, size); });
  CHECK(leaks == Leaks{{b, 10}, {c, 80}});
}

TEMPLATE_TEST_CASE("the check finds every flipped bit of every header", "", FirstFit, BestFit) {
  Fixture<TestType> f(1024, 8);
  char* const arena = f.allocate(5) - 8;
  f.make_holes({24, 64, 32, 64, 48, 24});
  VALGRIND_MAKE_MEM_DEFINED(arena, 1024);
  for (const Block& block : f.blocks()) {
    const std::size_t bits = 8 * (block.allocated ? sizeof(Used) : sizeof(Hole));
    for (std::size_t bit = 0; bit < bits; ++bit) {
      char& byte = arena[block.offset + bit / 8];
      const char before = std::exchange(byte, static_cast<char>(byte ^ 1 << bit % 8));
      if (f.heap.check()) FAIL("missed bit " << bit << " of the block at " << block.offset);
      byte = before;
    }
  }
  CHECK(f.heap.check());
}

TEST_CASE("checking before every call stops a damaged heap") {
  Fixture<FirstFit> f(256, 8);
  f.heap.check_before_every_call(true);
  char* const a = f.allocate(16);
  REQUIRE(a != nullptr);
  std::memset(a, 'x', 40);
  CHECK(f.allocate(1) == nullptr);
  CHECK(f.heap.reallocate(a, 1) == nullptr);
  CHECK_FALSE(f.heap.release(a));
  CHECK(f.heap.refusal(a) == Refusal::kHeapDamaged);
}

}  // namespace
}  // namespace buddylab::fit
