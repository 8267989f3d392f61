// Memory that is wiped, or stuck, holds one byte over and over.
#include <algorithm>
#include <cstddef>

#include "allocator/hardened/crc.h"
#include "allocator/hardened/layout.h"
#include "allocator/hardened/medium.h"
#include "tests/allocator/hardened/test_heap.h"
#include "tests/catch.h"

namespace buddylab::hardened::testing {
namespace {

TEST_CASE("with any one or two pages blank, no live block is handed out or reads wrongly") {
  constexpr std::size_t kPage = 1024;
  constexpr std::size_t kPages = 8;
  const auto value = GENERATE(std::byte{0}, std::byte{0xff}, std::byte{0x55});
  const bool is_stuck = GENERATE(false, true);
  const bool arrives_blank = GENERATE(false, true);
  TestHeap heap(kPages * kPage);
  if (arrives_blank) {
    std::ranges::fill(heap.memory, value);
    REQUIRE(heap.arena.format());
  }
  for (const std::size_t size : {8, 8, 300, 900, 40, 2000, 8}) REQUIRE(heap.add(size));
  heap.remove(3);
  const Bytes start = heap.image();
  const auto old_blocks = heap.written;

  for (std::size_t pair = 0; pair < scaled(kPages * kPages); ++pair) {
    const std::size_t first = pair % kPages;
    const std::size_t second = kPages - 1 - pair / kPages;
    if (first > second) continue;
    CAPTURE(value, is_stuck, arrives_blank, first, second);
    const auto blank = [&] {
      for (const std::size_t page : {first, second})
        std::ranges::fill(heap.memory.subspan(page * kPage, kPage), value);
    };
    heap.restore(start);
    heap.written = old_blocks;
    blank();
    for (int i = 0; i < 6; ++i) {
      const std::byte* const fresh = heap.add(8);
      REQUIRE(std::ranges::count(old_blocks, fresh, &TestHeap::WrittenBlock::pointer) == 0);
      if (is_stuck) blank();
    }
    for (const auto& [pointer, data] : heap.written)
      REQUIRE(heap.read(pointer).value_or(data) == data);
  }
}

TEST_CASE("a heap with both ends wiped still allocates between them") {
  TestHeap heap(32768);
  const std::byte* const lost = heap.add(8);
  std::ranges::fill(heap.memory.first(4096), std::byte{0});
  std::ranges::fill(heap.memory.last(4096), std::byte{0});
  CHECK(heap.add(20'000) >= &heap.memory[4096]);
  CHECK_FALSE(heap.read(lost));
}

TEST_CASE("a blank record is not valid even where its CRC matches") {
  // The CRC's starting value depends on the heap's size. With 0 for that and for the offset, the
  // CRC of zeros is zero.
  std::byte zeros[kRecordBytes<Group>] = {};
  Medium medium(zeros, 0, Crc::fastest());
  medium.store({0, 0}, Group{});
  REQUIRE(std::ranges::count(zeros, std::byte{0}) == sizeof zeros);
  CHECK_FALSE(medium.intact<Group>({0, 0}));
  CHECK_FALSE(medium.decode<Group>({0, 0}));
  zeros[3] = std::byte{4};
  CHECK_FALSE(medium.decode<Group>({0, 0}));
}

}  // namespace
}  // namespace buddylab::hardened::testing
