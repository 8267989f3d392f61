#include "allocator/hardened/payload.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "allocator/hardened/codeword.h"
#include "allocator/hardened/crc.h"
#include "allocator/hardened/layout.h"
#include "allocator/hardened/medium.h"

namespace buddylab::hardened {
namespace {

constexpr std::size_t kWords = kChunkBytes / 8;
constexpr std::uint32_t kSeed = 0xffffffff;

// Fractional parts of square roots of primes: any bits without a pattern would do.
constexpr std::uint64_t kKeys[] = {0x6a09e667f3bcc909, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b,
                                   0xa54ff53a5f1d36f1, 0x510e527fade682d1, 0x9b05688c2b3e6c1f};

std::uint64_t mix(std::uint64_t a, std::uint64_t b) {
  const __uint128_t product = __uint128_t{a} * b;
  return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64);
}

// What chunk number `index` adds to the sum.
[[gnu::always_inline]] inline CodedPayload::Sum term(const std::byte* chunk, std::size_t index) {
  const std::uint64_t place = (index + 1) * kKeys[5];
  const auto word = [&](std::size_t i) {
    return (peek<std::uint64_t>(chunk + 8 * i) ^ kKeys[i]) + place;
  };
  return mix(word(0), word(1)) + mix(word(2), word(3)) + mix(word(4), kKeys[5]);
}

}  // namespace

// A copy of one chunk and its CRC, which form a codeword. A short last chunk is padded with zeros.
struct CodedPayload::Chunk {
  std::byte bytes[kChunkBytes + kCheckBytes];

  std::uint32_t syndrome(Crc crc) const {
    return crc(kSeed, bytes, kWords) ^ peek<std::uint32_t>(bytes + kChunkBytes);
  }
  bool correct_quickly(std::uint32_t syndrome) {
    return correct_two_bits(bytes, syndrome) || correct_burst(bytes, syndrome);
  }
  bool correct(std::uint32_t syndrome) {
    return correct_quickly(syndrome) || correct_three_bits(bytes, syndrome);
  }
};

CodedPayload CodedPayload::part(std::size_t offset, std::size_t length) const {
  const std::size_t first = offset / kChunkBytes;
  const std::size_t end = std::min(size_, divide_up(offset + length, kChunkBytes) * kChunkBytes);
  return {crc_, data_ + first * kChunkBytes, check(first), end - first * kChunkBytes, first};
}

void CodedPayload::assign(const CodedPayload& copy) const {
  std::memmove(data_, copy.data_, size_);
  std::memmove(checks_, copy.checks_, chunks() * kCheckBytes);
}

// Whole words are read and masked, which is faster than copying a varying number of bytes.
[[gnu::always_inline]] inline CodedPayload::Chunk CodedPayload::load(std::size_t index) const {
  Chunk chunk;
  const std::size_t bytes = bytes_in(index);
#pragma GCC unroll 5
  for (std::size_t at = 0; at < kChunkBytes; at += 8) {
    std::uint64_t word = at < bytes ? peek<std::uint64_t>(data_ + index * kChunkBytes + at) : 0;
    if (at < bytes && bytes < at + 8) word &= ~(~std::uint64_t{0} << 8 * (bytes - at));
    poke(chunk.bytes + at, word);
  }
  poke(chunk.bytes + kChunkBytes, peek<std::uint32_t>(check(index)));
  return chunk;
}

// For each chunk, calls visit(address of its stored CRC, CRC of its data). Returns the sum.
template <class Visit>
[[gnu::always_inline]] inline CodedPayload::Sum CodedPayload::scan(Visit visit) const {
  const CodedPayload self = *this;  // A local copy need not be reloaded after each store.
  Sum sum = 0;
  const auto take = [&](const std::byte* chunk, std::size_t index) __attribute__((always_inline)) {
    visit(self.check(index), self.crc_(kSeed, chunk, kWords));
    sum += term(chunk, self.first_ + index);
  };
  const std::size_t whole = size_ / kChunkBytes;
  for (std::size_t index = 0; index < whole; ++index) take(self.data_ + index * kChunkBytes, index);
  if (whole != chunks()) take(load(whole).bytes, whole);
  return sum;
}

CodedPayload::Sum CodedPayload::sum() const {
  return scan([](std::byte*, std::uint32_t) {});
}

void CodedPayload::encode() const {
  scan([](std::byte* check, std::uint32_t value) { poke(check, value); });
}

CodedPayload::Sum CodedPayload::encode_and_sum() const {
  return scan([](std::byte* check, std::uint32_t value) { poke(check, value); });
}

Mark CodedPayload::digest_of_zeros() const {
  const std::byte zeros[kChunkBytes] = {};
  Sum sum = 0;
  for (std::size_t index = 0; index < chunks(); ++index) sum += term(zeros, index);
  return digest(sum);
}

CodedPayload::Reading CodedPayload::read() const {
  std::uint32_t syndromes = 0;
  const Sum sum = scan([&](const std::byte* check, std::uint32_t value) {
    syndromes |= peek<std::uint32_t>(check) ^ value;
  });
  return {sum, syndromes};
}

CodedPayload::Verification CodedPayload::repair(Mark wanted, Medium& medium) const {
  // One chunk that is beyond repair makes the whole block so. Look for one cheaply before any slow
  // search: an even number of wrong bits that the quick methods cannot correct is not three bits
  // either.
  for (std::size_t index = 0; index < chunks(); ++index) {
    Chunk chunk = load(index);
    const std::uint32_t syndrome = chunk.syndrome(crc_);
    if (__builtin_parity(syndrome) == 0 && !chunk.correct_quickly(syndrome)) return {};
  }

  // Correct copies of the chunks first, to see whether the result matches the digest.
  Sum sum = 0;
  for (std::size_t index = 0; index < chunks(); ++index) {
    Chunk chunk = load(index);
    if (!chunk.correct(chunk.syndrome(crc_))) return {};
    std::fill(chunk.bytes + bytes_in(index), chunk.bytes + kChunkBytes, std::byte{0});
    sum += term(chunk.bytes, index);
  }
  if (digest(sum) != wanted) return {};

  // Now correct the heap itself. Each store only puts wrong bits right, so a power cut at any point
  // leaves less damage than there was, and no journal is needed.
  for (std::size_t index = 0; index < chunks(); ++index) {
    Chunk chunk = load(index);
    const std::uint32_t syndrome = chunk.syndrome(crc_);
    if (syndrome == 0 || !medium.count_repair()) continue;
    chunk.correct(syndrome);
    std::memcpy(data_ + index * kChunkBytes, chunk.bytes, bytes_in(index));
    std::memcpy(check(index), chunk.bytes + kChunkBytes, kCheckBytes);
  }
  return {sum, true};
}

}  // namespace buddylab::hardened
