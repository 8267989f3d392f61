#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <type_traits>

#include "allocator/break.h"
#include "allocator/hardened/codeword.h"
#include "allocator/hardened/crc.h"

namespace buddylab::hardened {

// Stops the compiler from moving a store across this point. Recovery depends on the order of
// stores.
inline void store_fence() { std::atomic_signal_fence(std::memory_order_seq_cst); }

// Copies like memmove, and returns whether the bytes arrived. They do not where memory is stuck. A
// copy onto its own source cannot be checked.
inline bool copy_checked(std::byte* to, const void* from, std::size_t count) {
  std::memmove(to, from, count);
  store_fence();
  const bool overlaps =
      address_of(to) - address_of(from) < count || address_of(from) - address_of(to) < count;
  return overlaps || std::memcmp(to, from, count) == 0;
}

// Bookkeeping is kept as records: a value followed by its CRC, which corrects two bits.
template <class T>
concept Recordable = std::has_unique_object_representations_v<T> && sizeof(T) % 8 == 0 &&
                     sizeof(T) + kCheckBytes <= kLongestCodeword;

template <Recordable T>
inline constexpr std::size_t kRecordBytes = sizeof(T) + kCheckBytes;

// The offsets of the two copies of a record. They are written one after the other, so whenever the
// power fails at least one is valid, and if both are valid the first is the newer. A record that
// has only one copy gives the same offset twice.
struct RecordCopies {
  std::size_t first;
  std::size_t second;
};

// The unreliable memory of a heap, during one call. It stores and loads records, repairs them as
// they are read, and counts the repairs.
class Medium {
 public:
  enum class Access : std::uint8_t { kRepair, kLookOnly };

  Medium(std::byte* base, std::size_t size, Crc crc, Access access = Access::kRepair)
      : base_(base), size_(size), crc_(crc), access_(access) {}

  std::byte* at(std::size_t offset) const { return base_ + offset; }
  Crc crc() const { return crc_; }
  bool may_write() const { return access_ == Access::kRepair; }

  // How many pieces of damage this call has repaired or, under kLookOnly, has found.
  std::size_t repairs() const { return repairs_; }
  // Counts one repair, and returns whether the caller should carry it out: under kLookOnly it must
  // not.
  bool count_repair() {
    ++repairs_;
    return may_write();
  }

  template <Recordable T>
  void store(RecordCopies where, const T& value) {
    const std::uint32_t check = check_of<T>(where, reinterpret_cast<const std::byte*>(&value));
    for (const std::size_t offset : {where.first, where.second}) {
      store_fence();
      poke(at(offset), value);
      poke(at(offset + sizeof(T)), check);
      if (where.first == where.second) break;
    }
    store_fence();
  }

  // Whether both copies are valid and equal, as they nearly always are.
  template <Recordable T>
  bool intact(RecordCopies where) const {
    const std::byte* first = at(where.first);
    const auto check = peek<std::uint32_t>(first + sizeof(T));
    // A CRC of all zeros or all ones may be blank memory, which only decode() can tell.
    return check_of<T>(where, first) == check && check != 0 && check != UINT32_MAX &&
           std::memcmp(first, at(where.second), kRecordBytes<T>) == 0;
  }

  // The record's value, if either copy is valid or can be corrected. A blank copy, whose bytes
  // are all alike, never counts, though at a few offsets its CRC would match. Writes nothing.
  template <Recordable T>
  std::optional<T> decode(RecordCopies where) const {
    std::byte codeword[kRecordBytes<T>];
    if (!decode(where, codeword)) return std::nullopt;
    return peek<T>(codeword);
  }

  // Makes both copies hold `value`. A copy that already does is not written.
  template <Recordable T>
  void repair(RecordCopies where, const T& value) {
    std::byte codeword[kRecordBytes<T>];
    poke(codeword, value);
    poke(codeword + sizeof(T), check_of<T>(where, codeword));
    repair(where.first, codeword);
    repair(where.second, codeword);
  }

  // The value of a record, which is repaired if need be. If both copies are lost, the record is set
  // to the value of `otherwise()`.
  template <Recordable T, class Otherwise>
  T load(RecordCopies where, Otherwise otherwise) {
    if (intact<T>(where)) [[likely]] {
      return peek<T>(at(where.first));
    }
    return load_damaged<T>(where, otherwise);
  }

 private:
  template <Recordable T, class Otherwise>
  [[gnu::cold, gnu::noinline]] T load_damaged(RecordCopies where, Otherwise otherwise) {
    const std::optional<T> decoded = decode<T>(where);
    const T value = decoded ? *decoded : otherwise();
    repair(where, value);
    return value;
  }

  // The CRC's starting value. It depends on the record's offset and the heap's size, so a record
  // that is copied to another place is not valid there. They are hashed, because two starting
  // values that differed in a bit or two would look like an error that can be corrected.
  std::uint32_t seed(RecordCopies where) const {
    return static_cast<std::uint32_t>((where.first + (size_ << 24)) * 0x9e3779b97f4a7c15 >> 32);
  }

  template <Recordable T>
  std::uint32_t check_of(RecordCopies where, const std::byte* value) const {
    return crc_(seed(where), value, sizeof(T) / 8);
  }

  bool decode(RecordCopies where, std::span<std::byte> codeword) const;
  void repair(std::size_t offset, std::span<const std::byte> codeword);

  std::byte* base_;
  std::size_t size_;
  Crc crc_;
  Access access_;
  std::size_t repairs_ = 0;
};

}  // namespace buddylab::hardened
