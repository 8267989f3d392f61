#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "allocator/hardened/arena.h"
#include "allocator/hardened/blocks.h"
#include "allocator/hardened/crc.h"
#include "allocator/hardened/layout.h"
#include "allocator/heap.h"

namespace buddylab::hardened::testing {

using Bytes = std::vector<std::byte>;

// `count`, or a thirtieth of it, rounded up, under Valgrind.
std::size_t scaled(std::size_t count);

// A hardened heap between two inaccessible pages, so that an access outside it faults, together
// with the data that its blocks should hold.
class TestHeap {
 public:
  struct WrittenBlock {
    std::byte* pointer;
    Bytes data;
  };

  explicit TestHeap(std::size_t size, Style style = Style::kRover, Crc crc = Crc::fastest());
  ~TestHeap();
  TestHeap(const TestHeap&) = delete;
  TestHeap& operator=(const TestHeap&) = delete;

  Bytes random_bytes(std::size_t size);
  // Allocates and writes a block, and adds it to `written`. Null if there is no room.
  std::byte* add(std::size_t size);
  // Frees the block written[index].
  void remove(std::size_t index);

  // A block's whole contents, or nothing if the read fails.
  std::optional<Bytes> read(const std::byte* pointer) const;
  // Whether every block in `written` reads back as it should.
  bool all_intact() const;
  std::vector<Block> blocks() const;

  void flip(std::size_t bit) const { memory[bit / 8] ^= std::byte{1} << bit % 8; }
  // Changes every one of these bytes to another value.
  void corrupt(std::byte* from, std::size_t bytes);
  // A copy of the heap's bytes, which restore() puts back.
  Bytes image() const { return {memory.begin(), memory.end()}; }
  void restore(const Bytes& image) const;
  // Whether the heap is as in `image`, but for its count of repairs.
  bool matches(const Bytes& image) const;

  const std::span<std::byte> pages;
  const std::span<std::byte> memory;  // The end of `pages`.
  const Layout layout;
  const Arena arena;
  std::vector<WrittenBlock> written;
  std::mt19937_64 random{1};
};

}  // namespace buddylab::hardened::testing
