#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "allocator/compat/rover/allocator.h"
#include "tests/catch.h"

namespace {

constexpr std::uint8_t kPattern[] = {0xa5, 0x00, 0x3c, 0xff, 0x71};

struct PatternedMemory {
  explicit PatternedMemory(std::size_t bytes, std::size_t skew = 0)
      : memory(skew + bytes), start(memory.data() + skew), size(bytes) {
    for (std::size_t i = 0; i < size; ++i) start[i] = kPattern[i % 5];
  }

  int init() const { return mm_init(start, size); }
  std::size_t offset(const void* block) const {
    return static_cast<const std::uint8_t*>(block) - start;
  }
  bool holds_pattern(const void* block, std::size_t bytes) const {
    for (std::size_t i = offset(block); i < offset(block) + bytes; ++i) {
      if (start[i] != kPattern[i % 5]) return false;
    }
    return true;
  }

  std::vector<std::uint8_t> memory;
  std::uint8_t* start;
  std::size_t size;
};

std::string read(void* block, std::size_t size) {
  std::string text(size, '?');
  return mm_read(block, 0, text.data(), size) == static_cast<int>(size) ? text : "refused";
}

TEST_CASE("a heap may have any size and address") {
  for (std::size_t size = 192; size < 3000000; size += 1 + size / 3) {
    CAPTURE(size);
    const PatternedMemory heap(size, size % 16);
    REQUIRE(heap.init() == 0);
    std::size_t taken = 0;
    for (std::size_t wanted = size; wanted > 0; wanted /= 2) {
      while (void* block = mm_malloc(wanted)) {
        REQUIRE((heap.offset(block) % 40 == 0 && heap.offset(block) + wanted <= size));
        taken += wanted;
      }
    }
    REQUIRE(taken + 400 > size * 85 / 100);
    REQUIRE(taken > 0);
  }
}

TEST_CASE("without a heap, every call fails") {
  const PatternedMemory heap(4096);
  REQUIRE(heap.init() == 0);
  void* const block = mm_malloc(8);
  CHECK(mm_init(nullptr, 4096) == -1);
  CHECK(mm_malloc(8) == nullptr);
  CHECK(read(block, 8) == "refused");
  CHECK(mm_realloc(block, 9) == nullptr);
  CHECK(mm_scrub() == 0);
  for (const std::size_t size : {0, 4, 191}) CHECK(PatternedMemory(size).init() == -1);
}

TEST_CASE("reads and writes are bounded by the size that was asked for") {
  const PatternedMemory heap(4096);
  REQUIRE(heap.init() == 0);
  char* const block = static_cast<char*>(mm_malloc(10));
  char buffer[11] = {};
  CHECK(read(block, 10) == std::string(10, '\0'));
  CHECK(mm_write(block, 0, "0123456789", 10) == 10);
  CHECK(mm_write(block, 3, "ab", 2) == 2);
  CHECK(mm_write(block, 6, block + 2, 3) == 3);
  CHECK(mm_read(block, 9, buffer, 1) == 1);
  CHECK(mm_read(block, 10, buffer, 0) == 0);
  CHECK(mm_write(block, 10, buffer, 0) == 0);
  using Range = std::pair<std::size_t, std::size_t>;
  for (const auto& [offset, length] :
       {Range{0, 11}, {10, 1}, {11, 0}, {SIZE_MAX, 2}, {2, SIZE_MAX}}) {
    CHECK(mm_read(block, offset, buffer, length) == -1);
    CHECK(mm_write(block, offset, buffer, length) == -1);
  }
  for (char* stray : {static_cast<char*>(nullptr), block + 1, block + 40, buffer}) {
    CHECK(mm_read(stray, 0, buffer, 1) == -1);
    CHECK(mm_write(stray, 0, buffer, 1) == -1);
    mm_free(stray);
  }
  CHECK(mm_read(block, 0, nullptr, 1) == -1);
  CHECK(mm_write(block, 0, nullptr, 1) == -1);
  CHECK(read(block, 10) == "012ab52ab9");
}

TEST_CASE("free and realloc give bytes back to the pattern") {
  const PatternedMemory heap(4096, 3);
  REQUIRE(heap.init() == 0);
  char* const block = static_cast<char*>(mm_realloc(nullptr, 500));
  REQUIRE(mm_malloc(1) != nullptr);
  mm_write(block, 0, std::string(500, 'x').data(), 500);
  CHECK(mm_realloc(block, 10) == block);
  CHECK(heap.holds_pattern(block + 40, 460));
  CHECK(mm_realloc(block, 500) == block);
  CHECK(mm_realloc(block, SIZE_MAX) == nullptr);
  void* const moved = mm_realloc(block, 1000);
  CHECK(read(moved, 1000) == std::string(10, 'x') + std::string(990, '\0'));
  CHECK(heap.holds_pattern(block, 500));
  CHECK(mm_realloc(moved, 0) == nullptr);
  mm_free(moved);
  CHECK(heap.holds_pattern(moved, 1000));
  CHECK(read(moved, 1) == "refused");
}

TEST_CASE("a block of about 260 bytes costs at most 100 more, with its share of the map") {
  for (std::size_t size = 240; size <= 268; size += 4) {
    const PatternedMemory heap(65536);
    REQUIRE(heap.init() == 0);
    std::size_t blocks = 0;
    while (mm_malloc(size) != nullptr) ++blocks;
    CHECK(heap.size / blocks <= size + 100);
  }
}

TEST_CASE("attach takes up a heap at any address, and init starts afresh") {
  const PatternedMemory heap(5000);
  CHECK(mm_attach(heap.start, heap.size) == -1);
  CHECK(heap.holds_pattern(heap.start, heap.size));
  REQUIRE(heap.init() == 0);
  void* const block = mm_malloc(5);
  mm_write(block, 0, "rover", 5);

  const PatternedMemory copy(5000, 7);
  std::memcpy(copy.start, heap.start, 5000);
  std::uint8_t* const moved = copy.start + heap.offset(block);
  moved[1] ^= 1;
  CHECK(mm_attach(copy.start, 4000) == -1);
  REQUIRE(mm_attach(copy.start, 5000) == 0);
  CHECK(moved[1] == 'o');
  CHECK(read(moved, 5) == "rover");

  copy.start[0] ^= 1;
  REQUIRE(copy.init() == 0);
  CHECK(read(moved, 5) == "refused");
  CHECK(copy.holds_pattern(moved, 4000));
}

}  // namespace
