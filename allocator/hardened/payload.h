#pragma once

#include <cstddef>
#include <cstdint>

#include "allocator/hardened/layout.h"

namespace buddylab::hardened {

// A block's data with its codes, or a part of them that starts on a chunk.
//
// Each 40-byte chunk has a CRC, which says where its wrong bits are. A CRC can be misled, and knows
// nothing of a write that reached one chunk but not the next. So the seal holds a digest of the
// whole, by unrelated arithmetic, and data is believed only if it matches. The digest is made from
// a sum over the chunks, so that a write can replace the terms that it changes.
class Payload {
 public:
  using Sum = std::uint64_t;

  struct Verdict {
    Sum sum = 0;  // Of the good data.
    bool is_sound = false;

    explicit operator bool() const { return is_sound; }
  };

  // The CRCs follow the data, and at least four more bytes of the heap must follow them.
  Payload(Crc crc, std::byte* data, std::size_t size) : Payload(crc, data, data + size, size, 0) {}

  static Mark digest(Sum sum) {
    return std::max(Mark::kWritten, static_cast<Mark>(sum * 0x9e3779b97f4a7c15 >> 32));
  }

  std::byte* data() const { return data_; }
  std::size_t size() const { return size_; }

  // The whole chunks that cover `length` bytes at `offset`.
  Payload part(std::size_t offset, std::size_t length) const;
  // The same part of the same block, kept at `data` instead.
  Payload moved_to(std::byte* data) const { return {crc_, data, data + size_, size_, first_}; }
  // Takes the data and codes of such a copy.
  void assign(const Payload& copy) const;

  Sum sum() const;
  // Writes the CRCs of the data as it stands.
  void encode() const;
  // Both, in one pass.
  Sum encode_and_sum() const;

  // Whether the data is what `mark` vouches for, or can be repaired to that. Only then is anything
  // written.
  [[gnu::always_inline]] Verdict verify(Mark mark, Medium& medium) const {
    const Reading reading = read();
    const Mark wanted = mark == Mark::kUnwritten ? digest_of_zeros() : mark;
    const Verdict as_it_stands{reading.sum, digest(reading.sum) == wanted};
    if (reading.syndromes == 0) [[likely]] {
      return as_it_stands;
    }
    // The codes go first, so that damage which they can correct is never left to the digest's odds.
    if (const Verdict repaired = repair(wanted, medium)) return repaired;
    // Only the CRCs were hit, however badly.
    if (as_it_stands && medium.repairing()) encode();
    return as_it_stands;
  }

 private:
  struct Chunk;
  struct Reading {
    Sum sum;
    std::uint64_t syndromes;  // Of all the chunks, ORed together.
  };

  Payload(Crc crc, std::byte* data, std::byte* checks, std::size_t size, std::size_t first)
      : crc_(crc), data_(data), checks_(checks), size_(size), first_(first) {}

  std::size_t chunks() const { return divide_up(size_, kChunkBytes); }
  std::size_t bytes_in(std::size_t index) const {
    return std::min(kChunkBytes, size_ - index * kChunkBytes);
  }
  std::byte* check(std::size_t index) const { return checks_ + index * kCheckBytes; }

  template <class Visit>
  Sum scan(Visit visit) const;
  Chunk load(std::size_t index) const;
  Reading read() const;
  Mark digest_of_zeros() const;
  Verdict repair(Mark wanted, Medium& medium) const;

  Crc crc_;
  std::byte* data_;
  std::byte* checks_;
  std::size_t size_;
  std::size_t first_;  // The number, within the block, of the first chunk.
};

}  // namespace buddylab::hardened
