#include "allocator/hardened/codeword.h"

#include <array>
#include <bit>

#include "allocator/hardened/crc.h"

namespace buddylab::hardened {
namespace {

// Bits are numbered back from the codeword's end, which makes one table serve every length.
constexpr std::size_t kBits = 8 * kLongestCodeword;

constexpr auto kSyndromeOf = [] {
  std::array<std::uint32_t, kBits> syndromes{0x80000000};
  for (std::size_t bit = 1; bit < kBits; ++bit) syndromes[bit] = Crc::shift(syndromes[bit - 1]);
  return syndromes;
}();

// The inverse of kSyndromeOf: a sparse hash table with linear probing, holding bit + 1.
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

// Guesses that one wrong bit is `first`, `first + step` or so on, and looks the other up.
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

// The polynomial has the factor x + 1, so a syndrome has the parity of the number of wrong bits.
bool is_odd(std::uint32_t syndrome) { return __builtin_parity(syndrome) != 0; }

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
  // Of any three bits, two are an even distance apart.
  for (std::size_t bit = 0; bit < 8 * codeword.size(); ++bit) {
    if (!correct_two(codeword, syndrome ^ kSyndromeOf[bit], bit + 2, 2)) continue;
    flip(codeword, bit);
    return true;
  }
  return false;
}

// Any syndrome can be explained by damage to the four bytes at `at`, and running the register
// backwards slides that window to the left. Damage that fills only half of it is no accident.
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
