#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace buddylab::hardened {

// A codeword is up to 40 bytes of data followed by their CRC-32C. Its syndrome, the stored CRC XOR
// the computed one, depends only on which bits are wrong, and so tells where they are.
inline constexpr std::size_t kCheckBytes = 4;
inline constexpr std::size_t kLongestCodeword = 44;

// Each of these flips the bits that explain `syndrome`, or changes nothing and returns false.

// Up to two bits. Codewords differ in six bits or more, so three are never mistaken for two.
bool correct_two_bits(std::span<std::byte> codeword, std::uint32_t syndrome);

// Any damage within two neighbouring bytes. Other damage passes for this about once in 1,500 times.
bool correct_burst(std::span<std::byte> codeword, std::uint32_t syndrome);

// Three bits, by a search of up to 31,000 pairs. The first fit is taken, and now and then it is
// the wrong one: confirm the result by other means.
bool correct_three_bits(std::span<std::byte> codeword, std::uint32_t syndrome);

}  // namespace buddylab::hardened
