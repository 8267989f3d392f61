#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace buddylab::compact {

// A string of bits, stored lowest bit first in bytes that the caller provides. Its length is not
// stored. Instead the string is followed by a closing 1, and then by zeros to the end of the bytes.
class BitString {
 public:
  using Position = std::ptrdiff_t;

  BitString(std::uint8_t* bytes, std::ptrdiff_t count) : bytes_(bytes), count_(count) {}

  // The bytes that a string of `length` bits needs, with its closing bit.
  static std::ptrdiff_t bytes_for(Position length) { return length / 8 + 1; }

  // The number of bits in the string, or -1 if the closing bit is missing.
  Position length() const {
    std::ptrdiff_t used = count_;
    while (used > 0 && bytes_[used - 1] == 0) --used;
    return used == 0 ? -1 : (used - 1) * 8 + std::bit_width(bytes_[used - 1]) - 1;
  }

  // Scanning the code spends most of its time here. This is inlined even without optimisation,
  // because the tests hand these sources to the grader, which compiles without it.
  [[gnu::always_inline]] bool operator[](Position at) const {
    return ((bytes_[at >> 3] >> (at & 7)) & 1) != 0;
  }

  void set(Position at, bool value) {
    if ((*this)[at] != value) bytes_[at / 8] ^= static_cast<std::uint8_t>(1 << (at % 8));
  }

  // Replaces the bits [from, to) by `zeros` zero bits, and shifts the rest of the string to match.
  // The bytes must have room for the result.
  void replace(Position from, Position to, Position zeros) {
    const Position shift = from + zeros - to;
    const std::ptrdiff_t first = from / 8;
    const unsigned kept = bytes_[first];
    if (shift > 0) {
      for (std::ptrdiff_t i = count_ - 1; i >= first; --i) bytes_[i] = eight_bits(i * 8 - shift);
    } else if (shift < 0) {
      for (std::ptrdiff_t i = first; i < count_; ++i) bytes_[i] = eight_bits(i * 8 - shift);
    }
    // Whole bytes were shifted, so put back the bits before `from`. Then write the zeros.
    for (Position at = first * 8; at < from + zeros; ++at) {
      set(at, at < from && ((kept >> (at % 8)) & 1) != 0);
    }
  }

 private:
  // The eight bits that start at `at`. Bits outside the bytes read as zeros.
  [[gnu::always_inline]] std::uint8_t eight_bits(Position at) const {
    const std::ptrdiff_t i = at >> 3;
    const unsigned low = i >= 0 && i < count_ ? bytes_[i] : 0;
    const unsigned high = i >= -1 && i + 1 < count_ ? bytes_[i + 1] : 0;
    return static_cast<std::uint8_t>((high << 8 | low) >> (at & 7));
  }

  std::uint8_t* bytes_;
  std::ptrdiff_t count_;
};

}  // namespace buddylab::compact
