#include "allocator/hardened/codeword.h"

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "allocator/hardened/crc.h"

namespace buddylab::hardened {
namespace {

// Bits are numbered back from the end of the codeword. A wrong bit's syndrome depends only on its
// distance from the end, so one table serves codewords of every length.
constexpr std::size_t kBits = 8 * kLongestCodeword;

// kSyndromeOf[bit] is the syndrome of a codeword in which only that bit is wrong.
constexpr auto kSyndromeOf = [] {
  std::array<std::uint32_t, kBits> syndromes{0x80000000};
  for (std::size_t bit = 1; bit < kBits; ++bit) syndromes[bit] = Crc::shift(syndromes[bit - 1]);
  return syndromes;
}();

// The inverse of kSyndromeOf, as a hash table with linear probing. A slot holds bit + 1, or 0 if it
// is empty. Nearly all are empty, so most failed lookups take one probe.
constexpr std::size_t kSlots = 1 << 14;
constexpr std::size_t home_slot(std::uint32_t syndrome) { return syndrome * 0x9e3779b1U >> 18; }

constexpr auto kBitOf = [] {
  std::array<std::uint16_t, kSlots> slots{};
  for (std::size_t bit = 0; bit < kBits; ++bit) {
    std::size_t slot = home_slot(kSyndromeOf[bit]);
    while (slots[slot] != 0) slot = (slot + 1) % kSlots;
    slots[slot] = static_cast<std::uint16_t>(bit + 1);
  }
  return slots;
}();

void flip(std::span<std::byte> codeword, std::size_t bit) {
  codeword[codeword.size() - 1 - bit / 8] ^= std::byte{0x80} >> bit % 8;
}

bool correct_one(std::span<std::byte> codeword, std::uint32_t syndrome) {
  for (std::size_t slot = home_slot(syndrome); kBitOf[slot] != 0; slot = (slot + 1) % kSlots) {
    const std::size_t bit = kBitOf[slot] - 1U;
    if (kSyndromeOf[bit] != syndrome || bit >= 8 * codeword.size()) continue;
    flip(codeword, bit);
    return true;
  }
  return false;
}

// Tries each of the bits `first`, `first + step` and so on as one wrong bit, and looks up the
// other.
bool correct_two(std::span<std::byte> codeword, std::uint32_t syndrome, std::size_t first,
                 std::size_t step) {
  for (std::size_t bit = first; bit < 8 * codeword.size(); bit += step) {
    const std::uint32_t rest = syndrome ^ kSyndromeOf[bit];
    if (kBitOf[home_slot(rest)] == 0 || !correct_one(codeword, rest)) [[likely]] {
      continue;
    }
    flip(codeword, bit);
    return true;
  }
  return false;
}

// Whether an odd number of bits is wrong. The polynomial has the factor x + 1, which makes the
// parity of the syndrome equal to the parity of the number of wrong bits.
bool is_odd(std::uint32_t syndrome) { return __builtin_parity(syndrome) != 0; }

// The inverse of Crc::shift.
std::uint32_t unshift(std::uint32_t state) {
  return state >> 31 != 0 ? (state ^ Crc::kPolynomial) << 1 | 1 : state << 1;
}

}  // namespace

bool correct_two_bits(std::span<std::byte> codeword, std::uint32_t syndrome) {
  if (syndrome == 0) return true;
  return is_odd(syndrome) ? correct_one(codeword, syndrome) : correct_two(codeword, syndrome, 0, 1);
}

bool correct_three_bits(std::span<std::byte> codeword, std::uint32_t syndrome) {
  if (!is_odd(syndrome)) return false;
  // Of any three bits, two are an even distance apart. So only such pairs need to be tried.
  for (std::size_t bit = 0; bit < 8 * codeword.size(); ++bit) {
    if (!correct_two(codeword, syndrome ^ kSyndromeOf[bit], bit + 2, 2)) continue;
    flip(codeword, bit);
    return true;
  }
  return false;
}

// For any window of four bytes, exactly one error pattern in that window gives the syndrome. For
// the last four bytes, that pattern is the syndrome itself, and running the CRC's register
// backwards by eight bits gives the pattern for the window one byte earlier. If a pattern touches
// only two neighbouring bytes of its four, that is unlikely to be chance, so it is taken as the
// real damage.
bool correct_burst(std::span<std::byte> codeword, std::uint32_t syndrome) {
  for (std::size_t at = codeword.size() - kCheckBytes + 1; at-- > 0;) {
    if (syndrome >> (std::countr_zero(syndrome) & 24) <= 0xffff) {
      poke(&codeword[at], peek<std::uint32_t>(&codeword[at]) ^ syndrome);
      return true;
    }
    for (int bit = 0; bit < 8; ++bit) syndrome = unshift(syndrome);
  }
  return false;
}

}  // namespace buddylab::hardened
