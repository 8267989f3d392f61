// Arenas of several GiB. Valgrind takes seconds to mark each GiB, so BUILD leaves these out of its
// run.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "allocator/contents.h"
#include "allocator/fit/heap.h"
#include "allocator/fit/refusal.h"
#include "allocator/heap.h"
#include "allocator/variant.h"
#include "golden/replay/variants.h"
#include "tests/allocator/checked_heap.h"
#include "tests/allocator/for_each_variant.h"
#include "tests/catch.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab::testing {
namespace {

constexpr std::size_t kGiB = std::size_t{1} << 30;

TEST_CASE("an arena may be larger than 4 GiB") {
  FOR_EACH_BUDDY_VARIANT(variant);
  CheckedHeap heap(variant, {34, GENERATE(0U, 30U)});
  const auto blocks = heap.allocate_all({UINT32_MAX, 2 * kGiB + 1, 1, UINT32_MAX});
  CHECK(blocks[2] == blocks[0] + 8 * kGiB);
  CHECK(blocks[3] == blocks[0] + 12 * kGiB);
  CHECK_FALSE(heap.release(blocks[0] + kGiB));
  heap.release_all();
  CHECK(heap.picture() == "(17179869184)");
}

TEST_CASE("a refusal part of the way to a large arena gives the rest back") {
  FOR_EACH_BUDDY_VARIANT(variant);
  CheckedHeap heap(variant, {.initial_size = 33, .limit = 3 * kGiB});
  CHECK(heap.allocate(1) == nullptr);
  CHECK(heap.simulator().peak() > kGiB);
  CHECK(heap.simulator().size() < 1024);
}

TEST_CASE("buddy: a large arena touches little memory") {
  const Variant variant = find_variant("buddy");
  Simulator simulator;
  const Simulator::Use use(simulator);
  variant.functions.init(simulator.start(), 36, 4);
  auto* const arena = static_cast<std::byte*>(variant.allocate(simulator.start(), 1, nullptr));
  REQUIRE(variant.allocate(simulator.start(), 32 * kGiB, nullptr) == arena + 32 * kGiB);

  // The bookkeeping is 2 GiB. The bound leaves room for a kernel that uses huge pages.
  const std::size_t page = sysconf(_SC_PAGESIZE);
  std::vector<unsigned char> resident((arena - simulator.start()) / page);
  REQUIRE(mincore(simulator.start(), resident.size() * page, resident.data()) == 0);
  CHECK(std::count(resident.begin(), resident.end(), 1) * page < kGiB / 8);
}

TEST_CASE("a huge move does not write the pages that hold nothing") {
  constexpr std::size_t kSize = 20 << 20;
  std::vector<char> from(kSize);
  from.front() = from.back() = 7;
  auto* const to = static_cast<char*>(
      mmap(nullptr, kSize, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  REQUIRE(mprotect(to + (1 << 20), kSize - (2 << 20), PROT_READ) == 0);
  move_contents(to, from.data(), kSize);
  CHECK(std::ranges::equal(from, std::span(to, kSize)));
  munmap(to, kSize);
}

TEST_CASE("a sparse move gives what memmove does, however the ranges overlap") {
  const std::size_t from = GENERATE(0, 5, 4096, 9000);
  const std::size_t to = GENERATE(0, 7, 4096, 30'000);
  std::vector<char> ours(60'000);
  for (const int at : {3, 4100, 8191, 25'000, 29'999, 45'000}) ours[at] = static_cast<char>(at | 1);
  std::vector<char> expected = ours;
  std::memmove(&expected[to], &expected[from], 26'001);
  move_sparsely(&ours[to], &ours[from], 26'001);
  CHECK(ours == expected);
}

TEST_CASE("compact: init 32 0 costs three bytes") {
  CheckedHeap heap(find_variant("buddy-compact"), {32, 0});
  CHECK(heap.bookkeeping_bytes() == 3);
}

TEST_CASE("fit: blocks may be larger than 4 GiB") {
  Simulator simulator({.fill = Fill::kJunk, .skew = 3});
  const Simulator::Use use(simulator);
  fit::WorstFit::init_bytes(simulator.start(), 64 * kGiB, 1);
  fit::WorstFit heap(simulator.start());
  auto* const huge = static_cast<char*>(heap.allocate(5'000'000'001));
  CHECK(heap.allocate(1) == huge + 5'000'000'009);
  CHECK(heap.refusal(huge + 3'000'000'000) == fit::Refusal::kInsideBlock);
  CHECK(heap.allocate(SIZE_MAX) == nullptr);
  CHECK(heap.release(huge));
  CHECK(find_variant("worst-fit").blocks(simulator.start()) ==
        std::vector<Block>{{0, 5'000'000'009, false},
                           {5'000'000'009, 24, true},
                           {5'000'000'033, 63'719'476'703, false}});
  CHECK(heap.check());
}

}  // namespace
}  // namespace buddylab::testing
