#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace buddylab::hardened {

static_assert(std::endian::native == std::endian::little, "the codes number bits from the low end");

// Read and write a value at any address. Nothing in this heap is aligned, so plain casts would not
// do.
template <class T>
T peek(const std::byte* at) {
  T value;
  std::memcpy(&value, at, sizeof value);
  return value;
}

template <class T>
void poke(std::byte* at, const T& value) {
  std::memcpy(at, &value, sizeof value);
}

// Computes CRC-32C eight bytes at a time, with the processor's instruction or with a table. Both
// give the same values.
class Crc {
 public:
  static constexpr std::uint32_t kPolynomial = 0x82f63b78;

  static Crc fastest() { return Crc(cpu_has_instruction()); }
  static Crc portable() { return Crc(false); }

  // Advances the shift register by one bit.
  static constexpr std::uint32_t shift(std::uint32_t state) {
    return (state >> 1) ^ ((state & 1) != 0 ? kPolynomial : 0);
  }

  // Continues the CRC `state` over `words` words of eight bytes.
  std::uint32_t operator()(std::uint32_t state, const std::byte* data, std::size_t words) const {
    if (!use_instruction_) [[unlikely]] {
      return by_table(state, data, words);
    }
    std::uint64_t wide = state;
#pragma GCC unroll 5
    for (std::size_t i = 0; i < words; ++i) {
      [[maybe_unused]] const auto word = peek<std::uint64_t>(data + 8 * i);
      // Assembly, because the intrinsics would need a -march flag.
#if defined(__x86_64__)
      asm("crc32q %1, %0" : "+r"(wide) : "rm"(word));
#elif defined(__aarch64__)
      asm(".arch_extension crc\ncrc32cx %w0, %w0, %x1" : "+r"(wide) : "r"(word));
#endif
    }
    return static_cast<std::uint32_t>(wide);
  }

 private:
  explicit Crc(bool use_instruction) : use_instruction_(use_instruction) {}

  static bool cpu_has_instruction();
  static std::uint32_t by_table(std::uint32_t state, const std::byte* data, std::size_t words);

  bool use_instruction_;
};

}  // namespace buddylab::hardened
