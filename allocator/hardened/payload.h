#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "allocator/hardened/codeword.h"
#include "allocator/hardened/crc.h"
#include "allocator/hardened/layout.h"
#include "allocator/hardened/medium.h"

namespace buddylab::hardened {

// A block's data together with its CRCs, or a part of them that starts at the start of a chunk.
//
// Each 40-byte chunk has a CRC, which can locate a few wrong bits. That is not enough by itself.
// Heavier damage can make a CRC point to the wrong bits, and no CRC notices a write that reached
// one chunk but not the next. So the block's tag also holds a digest of the whole payload, computed
// in an unrelated way, and data is accepted only if it matches.
//
// The digest is derived from a sum with one term for each chunk. So a write can update it by
// replacing the terms of the chunks that it changes.
class CodedPayload {
 public:
  using Sum = std::uint64_t;

  // The result of verify(). It converts to true if the data is right, or has been repaired.
  struct Verification {
    Sum sum = 0;  // Of the good data.
    bool is_sound = false;

    explicit operator bool() const { return is_sound; }
  };

  // The CRCs follow the data. At least four more bytes of the heap must follow them, because the
  // last chunk is read in whole words.
  CodedPayload(Crc crc, std::byte* data, std::size_t size)
      : CodedPayload(crc, data, data + size, size, 0) {}

  static Mark digest(Sum sum) {
    return std::max(Mark::kWritten, static_cast<Mark>(sum * 0x9e3779b97f4a7c15 >> 32));
  }

  std::byte* data() const { return data_; }
  std::size_t size() const { return size_; }

  // The whole chunks that cover `length` bytes at `offset`.
  CodedPayload part(std::size_t offset, std::size_t length) const;
  // The same part of the same block, kept at `data` instead.
  CodedPayload moved_to(std::byte* data) const { return {crc_, data, data + size_, size_, first_}; }
  // Overwrites this part's data and CRCs with those of a copy that was made with moved_to().
  void assign(const CodedPayload& copy) const;

  // The sum from which the digest is derived.
  Sum sum() const;
  // Writes the CRCs of the data as it stands.
  void encode() const;
  // Does encode() and returns sum(), in one pass.
  Sum encode_and_sum() const;

  // Whether the data matches the digest in `mark`, or can be repaired so that it does. If it
  // cannot, nothing is written.
  [[gnu::always_inline]] Verification verify(Mark mark, Medium& medium) const {
    const Reading reading = read();
    const Mark wanted = mark == Mark::kUnwritten ? digest_of_zeros() : mark;
    const Verification as_it_stands{reading.sum, digest(reading.sum) == wanted};
    if (reading.syndromes == 0) [[likely]] {
      return as_it_stands;
    }
    // Try the CRCs' repair before accepting the data on its digest alone. Damaged data matches the
    // digest by chance once in 2^32 times, and damage that can be corrected should never run that
    // risk.
    if (const Verification repaired = repair(wanted, medium)) return repaired;
    // If the data matches the digest as it stands, then only the CRCs were damaged. Write them
    // again.
    if (as_it_stands && medium.count_repair()) encode();
    return as_it_stands;
  }

 private:
  struct Chunk;
  struct Reading {
    Sum sum;
    std::uint64_t syndromes;  // Of all the chunks, ORed together.
  };

  CodedPayload(Crc crc, std::byte* data, std::byte* checks, std::size_t size, std::size_t first)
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
  Verification repair(Mark wanted, Medium& medium) const;

  Crc crc_;
  std::byte* data_;
  std::byte* checks_;
  std::size_t size_;
  std::size_t first_;  // The number, within the block, of the first chunk.
};

}  // namespace buddylab::hardened
