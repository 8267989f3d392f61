#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace buddylab::hardened {

// Error correction with a CRC. A codeword is up to 40 bytes of data followed by their CRC-32C. Its
// syndrome is the stored CRC XOR the CRC computed from the data, and is 0 if nothing is wrong. A
// CRC is linear, so the syndrome depends only on which bits are wrong, and not on the data: it is
// the XOR of the syndromes of the single wrong bits. Correcting means finding bits that give this
// syndrome.
inline constexpr std::size_t kCheckBytes = 4;
inline constexpr std::size_t kLongestCodeword = 44;

// Each of these flips the bits that explain `syndrome`, or changes nothing and returns false.

// Corrects up to two bits. Any two codewords differ in at least six bits, so three wrong bits are
// never mistaken for two.
bool correct_two_bits(std::span<std::byte> codeword, std::uint32_t syndrome);

// Corrects any damage within two neighbouring bytes. About once in 1,500 times, other damage is
// mistaken for this.
bool correct_burst(std::span<std::byte> codeword, std::uint32_t syndrome);

// Corrects three bits, by trying up to 31,000 pairs and looking up the third. It takes the first
// match, which is occasionally the wrong one, so the caller must confirm the result by other means.
bool correct_three_bits(std::span<std::byte> codeword, std::uint32_t syndrome);

}  // namespace buddylab::hardened
