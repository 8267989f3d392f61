#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "allocator/hardened/arena.h"

namespace buddylab::hardened::testing {

using Bytes = std::vector<std::byte>;

// `count` in a plain run, and fewer under Valgrind.
std::size_t scaled(std::size_t count);

// A heap between two closed pages, and the data that its blocks should hold.
class Rig {
 public:
  struct Kept {
    std::byte* pointer;
    Bytes data;
  };

  explicit Rig(std::size_t size, Style style = Style::kRover, Crc crc = Crc::fastest());
  ~Rig();
  Rig(const Rig&) = delete;
  Rig& operator=(const Rig&) = delete;

  Bytes noise(std::size_t size);
  // Allocates and writes a block, and adds it to `kept`. Null if there is no room.
  std::byte* add(std::size_t size);
  void remove(std::size_t index);

  std::optional<Bytes> read(const std::byte* pointer) const;
  bool all_intact() const;
  std::vector<Block> blocks() const;

  void flip(std::size_t bit) const { heap[bit / 8] ^= std::byte{1} << bit % 8; }
  void smash(std::byte* from, std::size_t bytes);
  Bytes image() const { return {heap.begin(), heap.end()}; }
  void restore(const Bytes& image) const;
  // Whether the heap is as in `image`, but for its count of repairs.
  bool matches(const Bytes& image) const;

  const std::span<std::byte> pages;
  const std::span<std::byte> heap;  // The end of `pages`.
  const Layout layout;
  const Arena arena;
  std::vector<Kept> kept;
  std::mt19937_64 random{1};
};

}  // namespace buddylab::hardened::testing
