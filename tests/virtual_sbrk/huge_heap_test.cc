// Valgrind has too little address space for this, so BUILD leaves it out of that run.
#include <sys/resource.h>

#include <cstddef>
#include <cstdint>

#include "tests/catch.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

void* const kRefused = reinterpret_cast<void*>(std::intptr_t{-1});

TEST_CASE("a heap of 2^36 bytes costs next to nothing until touched") {
  rusage before{};
  rusage after{};
  getrusage(RUSAGE_SELF, &before);
  Simulator heap;
  for (int i = 0; i < 64; ++i) REQUIRE(heap.sbrk(1 << 30) != kRefused);
  heap.start()[heap.size() - 1] = std::byte{1};
  CHECK(heap.size() == std::size_t{1} << 36);
  for (int i = 0; i < 64; ++i) REQUIRE(heap.sbrk(-(1 << 30)) != kRefused);
  *static_cast<char*>(heap.sbrk(1 << 20)) = 1;
  getrusage(RUSAGE_SELF, &after);
  CHECK(after.ru_maxrss - before.ru_maxrss < 16L * 1024);
}

}  // namespace
}  // namespace buddylab
