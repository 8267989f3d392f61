#include "virtual_sbrk/simulator.h"
#include "tests/catch.h"

#include <sanitizer/asan_interface.h>
#include <valgrind/memcheck.h>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstdint>

#include "virtual_sbrk.h"

namespace buddylab {
namespace {

void* const kRefused = reinterpret_cast<void*>(std::intptr_t{-1});

std::ptrdiff_t count_zeros(const Simulator& heap) {
  VALGRIND_MAKE_MEM_DEFINED(heap.start(), heap.size());
  return std::count(heap.start(), heap.start() + heap.size(), std::byte{0});
}

TEST_CASE("sbrk returns the old break, and records size and peak") {
  Simulator heap({.capacity = 4096});
  CHECK(reinterpret_cast<std::uintptr_t>(heap.start()) % 4096 == 0);
  CHECK(heap.sbrk(100) == heap.start());
  CHECK(heap.sbrk(-30) == heap.start() + 100);
  CHECK(heap.sbrk(0) == heap.start() + 70);
  CHECK(heap.size() == 70);
  CHECK(heap.peak() == 100);
}

TEST_CASE("a refusal moves nothing and leaves errno alone") {
  Simulator heap({.capacity = 4096});
  heap.sbrk(10);
  errno = EDOM;
  void* const answer = heap.sbrk(GENERATE(4087, -11, INT32_MAX, INT32_MIN));
  CHECK(errno == EDOM);
  CHECK(answer == kRefused);
  CHECK(heap.size() == 10);
}

TEST_CASE("a limit stops growth only") {
  Simulator heap({.capacity = 4096});
  heap.sbrk(10);
  heap.set_limit(0);
  CHECK(heap.sbrk(1) == kRefused);
  CHECK(heap.sbrk(0) == heap.start() + 10);
  CHECK(heap.sbrk(-5) == heap.start() + 10);
  heap.set_limit(Simulator::kNoLimit);
  heap.refuse_after(1);
  CHECK(heap.sbrk(1) != kRefused);
  CHECK(heap.sbrk(1) == kRefused);
  CHECK(heap.sbrk(1) != kRefused);
  CHECK(heap.refusals() == 2);
}

TEST_CASE("new bytes are filled as asked, after a shrink too") {
  const auto [fill, zeros] = GENERATE(
      table<Fill, std::ptrdiff_t>({{Fill::kNone, 900}, {Fill::kZero, 1000}, {Fill::kJunk, 0}}));
  Simulator heap({.capacity = 4096, .fill = fill});
  std::fill_n(static_cast<char*>(heap.sbrk(100)), 100, 'x');
  heap.sbrk(-100);
  heap.sbrk(1000);
  CHECK(count_zeros(heap) == zeros);
}

TEST_CASE("virtual_sbrk serves the innermost simulator in use") {
  Simulator outer({.capacity = 4096});
  Simulator inner({.capacity = 4096, .skew = 3});
  const Simulator::Use use_outer(outer);
  {
    const Simulator::Use use_inner(inner);
    CHECK(reinterpret_cast<std::uintptr_t>(virtual_sbrk(7)) % 4096 == 3);
  }
  virtual_sbrk(9);
  CHECK(inner.size() == 7);
  CHECK(outer.size() == 9);
}

#ifdef __SANITIZE_ADDRESS__
TEST_CASE("ASan knows where the heap ends") {
  Simulator heap({.capacity = 1 << 20});
  for (const int increment : {13, 300'000, -100'001, 5}) {
    heap.sbrk(increment);
    CHECK(__asan_region_is_poisoned(heap.start(), heap.size()) == nullptr);
    CHECK(__asan_address_is_poisoned(heap.start() + heap.size()));
    CHECK(__asan_address_is_poisoned(heap.start() - 1));
  }
}
#endif

}  // namespace
}  // namespace buddylab
