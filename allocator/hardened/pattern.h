#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "allocator/hardened/crc.h"

namespace buddylab::hardened {

// The five bytes that unused memory repeats: the byte at offset i of the heap is byte i % 5 of
// them.
class Pattern {
 public:
  static constexpr std::size_t kPeriod = 5;

  explicit Pattern(std::uint64_t bits) : bits_(bits & kMask) {}

  // The pattern that the five bytes at `offset` belong to.
  static Pattern sample(const std::byte* heap, std::size_t offset) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, heap + offset, kPeriod);
    return Pattern(bits).after(kPeriod - offset % kPeriod);
  }

  std::uint64_t bits() const { return bits_; }

  // Whether wiped or stuck memory could be taken for this pattern: it is one byte repeated, give or
  // take two bits.
  bool is_blank() const {
    const auto is_near = [this](std::uint64_t byte) {
      return std::popcount(bits_ ^ (byte & 0xff) * 0x01'01'01'01'01) <= 2;
    };
    // Two wrong bits leave one of any three bytes right.
    return is_near(bits_) || is_near(bits_ >> 8) || is_near(bits_ >> 16);
  }

  // Writes the pattern to heap[from, to).
  void fill(std::byte* heap, std::size_t from, std::size_t to) const {
    Pattern rest = after(from);
    // Five words are 40 bytes, which is a whole number of periods, so the same five can be
    // repeated.
    const std::uint64_t tile[] = {rest.word(), rest.after(8).word(), rest.after(16).word(),
                                  rest.after(24).word(), rest.after(32).word()};
    for (; from + sizeof tile <= to; from += sizeof tile) {
#pragma GCC unroll 5
      for (std::size_t i = 0; i < kPeriod; ++i) poke(heap + from + 8 * i, tile[i]);
    }
    for (; from + 8 <= to; from += 8, rest = rest.after(8)) poke(heap + from, rest.word());
    for (std::uint64_t word = rest.word(); from < to; word >>= 8) {
      heap[from++] = static_cast<std::byte>(word);
    }
  }

  // How many bits of heap[from, to) differ from the pattern.
  std::size_t distance(const std::byte* heap, std::size_t from, std::size_t to) const {
    std::size_t bits = 0;
    for (Pattern rest = after(from); from < to; from += 8, rest = rest.after(8)) {
      std::uint64_t word = rest.word();
      if (from + 8 <= to) {
        word = peek<std::uint64_t>(heap + from);
      } else {
        std::memcpy(&word, heap + from, to - from);
      }
      for (word ^= rest.word(); word != 0; word &= word - 1) ++bits;
    }
    return bits;
  }

 private:
  static constexpr std::uint64_t kMask = (std::uint64_t{1} << 8 * kPeriod) - 1;

  // The pattern as it continues `bytes` bytes further on.
  Pattern after(std::size_t bytes) const {
    const std::size_t shift = 8 * (bytes % kPeriod);
    return Pattern(bits_ >> shift | bits_ << (8 * kPeriod - shift));
  }
  // The first eight bytes of the repeated pattern.
  std::uint64_t word() const { return bits_ | bits_ << 8 * kPeriod; }

  std::uint64_t bits_;
};

}  // namespace buddylab::hardened
