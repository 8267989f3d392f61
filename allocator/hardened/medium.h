#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <type_traits>

#include "allocator/hardened/codeword.h"
#include "allocator/hardened/crc.h"

namespace buddylab::hardened {

// Stores before this point reach memory before any store after it.
inline void in_order() { std::atomic_signal_fence(std::memory_order_seq_cst); }

// Bookkeeping is kept as records: a value followed by its CRC, which corrects two bits.
template <class T>
concept Recordable = std::has_unique_object_representations_v<T> && sizeof(T) % 8 == 0 &&
                     sizeof(T) + kCheckBytes <= kLongestCodeword;

template <Recordable T>
inline constexpr std::size_t kRecordBytes = sizeof(T) + kCheckBytes;

// The offsets of the two copies of a record. They are written in this order, so one of them is
// whole whenever the power fails, and where both are whole the first is the newer. A record
// with one copy gives its offset twice.
struct Twin {
  std::size_t first;
  std::size_t second;
};

// The unreliable bytes of a heap, for the length of one call.
class Medium {
 public:
  enum class Access : std::uint8_t { kRepair, kLookOnly };

  Medium(std::byte* base, std::size_t size, Crc crc, Access access = Access::kRepair)
      : base_(base), size_(size), crc_(crc), access_(access) {}

  std::byte* at(std::size_t offset) const { return base_ + offset; }
  Crc crc() const { return crc_; }
  bool may_write() const { return access_ == Access::kRepair; }

  // How many pieces of damage this call has put right or, when only looking, has seen.
  std::size_t repairs() const { return repairs_; }
  // Counts one more, and says whether to carry it out.
  bool repairing() {
    ++repairs_;
    return may_write();
  }

  template <Recordable T>
  void store(Twin where, const T& value) {
    const std::uint32_t check = check_of<T>(where, reinterpret_cast<const std::byte*>(&value));
    for (const std::size_t offset : {where.first, where.second}) {
      in_order();
      poke(at(offset), value);
      poke(at(offset + sizeof(T)), check);
      if (where.first == where.second) break;
    }
    in_order();
  }

  // Whether both copies are whole and agree, which is nearly always.
  template <Recordable T>
  bool intact(Twin where) const {
    const std::byte* first = at(where.first);
    return check_of<T>(where, first) == peek<std::uint32_t>(first + sizeof(T)) &&
           std::memcmp(first, at(where.second), kRecordBytes<T>) == 0;
  }

  // The value that the copies vouch for, if either does. Writes nothing.
  template <Recordable T>
  std::optional<T> decode(Twin where) const {
    std::byte codeword[kRecordBytes<T>];
    if (!decode(where, codeword)) return std::nullopt;
    return peek<T>(codeword);
  }

  // Makes both copies hold `value`, touching only one that does not.
  template <Recordable T>
  void heal(Twin where, const T& value) {
    std::byte codeword[kRecordBytes<T>];
    poke(codeword, value);
    poke(codeword + sizeof(T), check_of<T>(where, codeword));
    heal(where.first, codeword);
    heal(where.second, codeword);
  }

  // The value of a record, which is healed on the way. If both copies are lost, it is given the
  // value of `otherwise()`.
  template <Recordable T, class Otherwise>
  T load(Twin where, Otherwise otherwise) {
    if (intact<T>(where)) [[likely]] {
      return peek<T>(at(where.first));
    }
    return salvage<T>(where, otherwise);
  }

 private:
  template <Recordable T, class Otherwise>
  [[gnu::cold, gnu::noinline]] T salvage(Twin where, Otherwise otherwise) {
    const std::optional<T> decoded = decode<T>(where);
    const T value = decoded ? *decoded : otherwise();
    heal(where, value);
    return value;
  }

  // A record is valid only at its own place in a heap of its own size. The place is scrambled,
  // because to a CRC two seeds that are close look like an error that can be corrected.
  std::uint32_t seed(Twin where) const {
    return static_cast<std::uint32_t>((where.first + (size_ << 24)) * 0x9e3779b97f4a7c15 >> 32);
  }

  template <Recordable T>
  std::uint32_t check_of(Twin where, const std::byte* value) const {
    return crc_(seed(where), value, sizeof(T) / 8);
  }

  bool decode(Twin where, std::span<std::byte> codeword) const;
  void heal(std::size_t offset, std::span<const std::byte> codeword);

  std::byte* base_;
  std::size_t size_;
  Crc crc_;
  Access access_;
  std::size_t repairs_ = 0;
};

}  // namespace buddylab::hardened
