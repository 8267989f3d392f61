#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <vector>

#include "allocator/break.h"
#include "allocator/debug/heap.h"
#include "allocator/fit/heap.h"
#include "allocator/heap.h"
#include "tests/allocator/printed_text.h"
#include "tests/catch.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab::debug {
namespace {

using Catch::Contains;
using testing::capture;
using testing::show;
using OverFit = Heap<fit::NextFit>;

template <class H>
class Fixture {
 public:
  Fixture() : heap((H::init(simulator.start(), 16, 0), simulator.start())) {}

  char* allocate(std::size_t size) { return static_cast<char*>(heap.allocate(size, {"new.c", 1})); }

  // Frees `pointer`, and returns what was reported. The free must fail exactly when there is a
  // report.
  std::string release(void* pointer) {
    bool freed = false;
    std::string report = capture(stderr, [&] { freed = heap.release(pointer, {"free.c", 2}); });
    CHECK(freed == report.empty());
    return report;
  }

  Simulator simulator{{.fill = Fill::kJunk, .skew = 5}};
  Simulator::Use use{simulator};
  H heap;
};

// A test case that runs on the debugging layer over a buddy heap, and over a fit heap.
#define LAYER_TEST(name) TEMPLATE_TEST_CASE_METHOD(Fixture, name, "", OverBuddy, OverFit)

std::string invalid(const void* pointer, const std::string& why) {
  return "MEMORY BUG: free.c:2: invalid free of pointer " + show(pointer) + ", " + why + "\n";
}

LAYER_TEST("statistics count requests, failures and overflow") {
  auto& layer = this->heap;
  char* const a = this->allocate(10);
  char* const b = this->allocate(0);
  char* const c = static_cast<char*>(layer.reallocate(this->allocate(5), 300));
  CHECK(this->allocate(70'000) == nullptr);
  CHECK(layer.reallocate(a, 80'000) == nullptr);
  CHECK(this->release(b).empty());
  CHECK(capture(stdout, [&] { layer.statistics().print(stdout); }) ==
        "alloc count: active          2   total          4   fail          2\n"
        "alloc size:  active        310   total        315   fail     150000\n");
  CHECK(layer.statistics().heap_min == address_of(a));
  CHECK(layer.statistics().heap_max == address_of(c + 300));
  CHECK(layer.allocate_zeroed(SIZE_MAX / 4 + 2, 4) == nullptr);
  CHECK(this->allocate(SIZE_MAX - 20) == nullptr);
  CHECK(layer.statistics().nfail == 4);
  CHECK(layer.statistics().fail_size == SIZE_MAX);
}

LAYER_TEST("each kind of invalid free is named") {
  CHECK(this->release(this) == invalid(this, "not in heap"));
  char* const a = this->allocate(200);
  char* const b = this->allocate(200);
  char* const c = this->allocate(200);
  CHECK(this->release(a - 16) == invalid(a - 16, "not in heap"));
  CHECK(this->release(b - 8) == invalid(b - 8, "not allocated"));
  CHECK(this->release(b + 7) == invalid(b + 7, "not allocated") + "  new.c:1: " + show(b + 7) +
                                    " is 7 bytes inside a 200 byte region allocated here\n");
  for (char* block : {a, c, b}) this->release(block);
  CHECK(this->release(b) == invalid(b, "double free"));
  this->heap.drain();  // All three merge.
  CHECK(this->release(b) == invalid(b, "double free"));
  CHECK(this->release(b + 16) == invalid(b + 16, "not allocated"));
  CHECK(capture(stderr, [&] { CHECK(this->heap.reallocate(c, 1, {"free.c", 2}) == nullptr); }) ==
        invalid(c, "double free"));
  CHECK(this->heap.check());
}

LAYER_TEST("a header that is copied or put back does not pass as a block") {
  char* const block = this->allocate(40);
  char* const host = this->allocate(500);
  std::memcpy(host, block - 32, 88);
  CHECK_THAT(this->release(host + 32), Contains("not allocated"));
  this->release(block);
  std::memcpy(block - 32, host, 88);
  CHECK(this->release(block) == invalid(block, "double free"));
}

LAYER_TEST("one stray byte on either side is caught, at any size") {
  for (int size = 0; size <= 100; ++size) {
    char* const block = this->allocate(size);
    REQUIRE(address_of(block) % 16 == 0);
    std::memset(block, 0, size);
    for (const int stray : {size, size + 15, -1, -9 - size % 24}) {
      const char before = block[stray];
      block[stray] = static_cast<char>(before == 0);
      CHECK_FALSE(this->heap.check());
      CHECK(this->release(block) ==
            "MEMORY BUG: free.c:2: detected wild write during free of pointer " + show(block) +
                "\n");
      block[stray] = before;
    }
    REQUIRE(this->release(block).empty());
  }
}

LAYER_TEST("a write after free is reported when the block leaves quarantine") {
  char* const block = this->allocate(100);
  SECTION("free") { this->release(block); }
  SECTION("realloc") { CHECK(this->heap.reallocate(block, 100, {"free.c", 2}) != block); }
  block[99] = 0;
  CHECK_FALSE(this->heap.check());
  const std::string report = capture(stderr, [&] {
    for (int i = 0; i < 100; ++i) this->heap.release(this->allocate(8));
  });
  CHECK(report == "MEMORY BUG: free.c:2: detected write after free of pointer " + show(block) +
                      ", freed here\n  new.c:1: " + show(block) +
                      " is a 100 byte region allocated here\n");
  CHECK(this->heap.check());
}

LAYER_TEST("a buffer that grows a byte at a time seldom moves, and stays guarded") {
  char* block = this->allocate(2000);
  char* stale = nullptr;
  int moves = 0;
  for (std::size_t size = 2001; size <= 9000; ++size) {
    char* const resized = static_cast<char*>(this->heap.reallocate(block, size));
    REQUIRE(resized != nullptr);
    if (resized != block) stale = block;
    moves += resized != block ? 1 : 0;
    block = resized;
    block[size - 1] = static_cast<char>(size);
  }
  CHECK((moves > 8 && moves < 16));
  CHECK(block[2000] == static_cast<char>(2001));
  CHECK(this->heap.statistics().active_size == 9000);
  REQUIRE(this->heap.check());
  stale[0] = 0;
  CHECK_THAT(capture(stderr, [&] { this->heap.drain(); }), Contains("write after free"));
  block[9000] = 0;
  CHECK_THAT(this->release(block), Contains("wild write"));
}

LAYER_TEST("the quarantine drains when memory is short, and realloc then works in place") {
  this->release(this->allocate(30'000));
  auto* const zeroed = static_cast<char*>(this->heap.allocate_zeroed(4, 10'000));
  REQUIRE(zeroed != nullptr);
  CHECK(std::string(zeroed, 40'000) == std::string(40'000, '\0'));
  zeroed[39'999] = 'x';
  REQUIRE(this->heap.reallocate(zeroed, 60'000) == zeroed);
  CHECK(zeroed[39'999] == 'x');
  CHECK(this->heap.statistics().active_size == 60'000);
  CHECK(this->release(zeroed).empty());
  std::vector<Block> blocks;
  this->heap.walk([&](const Block& block) { blocks.push_back(block); });
  CHECK(blocks == std::vector<Block>{{0, 65'536, false}});
}

LAYER_TEST("leaks are listed with their sites, even after a header is lost") {
  void* const a = this->heap.allocate(11, {"a.c", 7});
  this->release(this->allocate(12));
  char* const b = this->allocate(13);
  std::memset(b - 32, 'x', 32);
  CHECK(capture(stdout, [&] { this->heap.print_leaks(stdout); }) ==
        "LEAK CHECK: a.c:7: allocated object " + show(a) + " with size 11\n" +
            "LEAK CHECK: ?:0: allocated object " + show(b) + " with size 0\n");
}

}  // namespace
}  // namespace buddylab::debug
