#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>

#include "allocator/break.h"

// Reading and moving what blocks hold.
namespace buddylab {

// Whether all `count` bytes are `value`: the first one is, and each equals the next.
inline bool is_filled(const void* start, std::size_t count, unsigned char value) {
  const auto* const bytes = static_cast<const unsigned char*>(start);
  return count == 0 || (bytes[0] == value && std::memcmp(bytes, bytes + 1, count - 1) == 0);
}

// Like memmove, but never writes a page of zeros over another. On most kernels, a page that nobody
// has written reads as zeros and takes no memory, so the untouched part of a block stays that way.
inline void move_sparsely(void* to, const void* from, std::size_t count) {
  constexpr std::size_t kPage = 4096;
  for (std::size_t done = 0; done < count; done += kPage) {
    const std::size_t length = std::min(kPage, count - done);
    // The two ranges may overlap, so a move upwards starts at the end.
    const std::size_t at = address_of(to) < address_of(from) ? done : count - done - length;
    std::byte* const target = static_cast<std::byte*>(to) + at;
    const std::byte* const source = static_cast<const std::byte*>(from) + at;
    if (!is_filled(source, length, 0) || !is_filled(target, length, 0))
      std::memmove(target, source, length);
  }
}

// The copy that realloc makes. Only a huge block is moved sparsely, because Valgrind reports a test
// of bytes that were never written.
inline void move_contents(void* to, const void* from, std::size_t count) {
  constexpr std::size_t kHugeBlock = std::size_t{16} << 20;
  if (to == from) return;
  if (count >= kHugeBlock) return move_sparsely(to, from, count);
  std::memmove(to, from, count);
}

}  // namespace buddylab
