#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "allocator/break.h"
#include "allocator/contents.h"
#include "allocator/debug/report.h"

namespace buddylab::debug {

// The header and guard bytes around a payload, inside a block of the heap below:
//
//   site, lengths, checksum | front guard | payload | rear guard
//
// A buggy caller can overwrite any of this. So a Frame never decides whether a block is live, and
// its fields are used only while they match the checksum. The checksum covers the Frame's address
// too, so a header that was copied from another block does not match.
class [[gnu::may_alias]] Frame {
 public:
  static constexpr std::size_t kHeaderBytes = 32;
  static constexpr std::size_t kLeastOverhead = kHeaderBytes + 16;

  static Frame& around(void* payload) { return static_cast<Frame*>(payload)[-1]; }

  // Writes the header and both guards. `room` is the size of the whole block. Any bytes of it that
  // are left over make the rear guard longer, up to kMostRearGuard.
  void stamp(std::size_t size, std::size_t room, Site site, unsigned resizes) {
    const std::size_t rear = std::min(room - kHeaderBytes - size, kMostRearGuard);
    file_ = site.file;
    line_ = site.line;
    lengths_ = size << 16 | std::min(resizes, kMostResizes) << kRearBits | rear;
    checksum_ = expected_checksum();
    std::memset(front_guard_, kGuard, sizeof front_guard_);
    std::memset(payload() + size, kGuard, rear);
  }

  unsigned char* payload() { return reinterpret_cast<unsigned char*>(this + 1); }
  // If the header has been overwritten, size() is 0 and site() is the unknown site.
  std::size_t size() const { return header_intact() ? lengths_ >> 16 : 0; }
  Site site() const { return header_intact() ? Site{file_, line_} : Site{}; }
  // How many reallocs have led to this block, counted up to kMostResizes.
  unsigned resizes() const { return (lengths_ >> kRearBits) & kMostResizes; }

  bool guards_intact() {
    return header_intact() && is_filled(front_guard_, sizeof front_guard_, kGuard) &&
           is_filled(payload() + size(), lengths_ % (1 << kRearBits), kGuard);
  }

  void poison() { std::memset(payload(), kPoison, poisoned_bytes()); }
  bool poison_intact() {
    return guards_intact() && is_filled(payload(), poisoned_bytes(), kPoison);
  }

 private:
  // Values that programs rarely write: not 0, not -1, not ASCII, and no usual filler.
  static constexpr unsigned char kGuard = 0xB9;
  static constexpr unsigned char kPoison = 0x9B;
  static constexpr std::size_t kMostRearGuard = 256;
  static constexpr unsigned kRearBits = 12;
  static constexpr unsigned kMostResizes = 15;
  // Only this much of a freed block is poisoned, so that freeing a huge one does not bring all of
  // its pages into memory.
  static constexpr std::size_t kMostPoison = std::size_t{16} << 20;

  std::size_t poisoned_bytes() const { return std::min(size(), kMostPoison); }
  bool header_intact() const { return checksum_ == expected_checksum(); }
  std::uint32_t expected_checksum() const {
    std::uint64_t hash = address_of(this);
    for (const std::uint64_t field :
         {address_of(file_), lengths_, static_cast<std::uint64_t>(line_)}) {
      hash = (hash ^ hash >> 32 ^ field) * 0x9E3779B97F4A7C15;
    }
    return static_cast<std::uint32_t>(hash >> 32);
  }

  const char* file_;
  std::uint64_t lengths_;  // The payload's size << 16 | resizes << 12 | the rear guard's size.
  int line_;
  std::uint32_t checksum_;
  unsigned char front_guard_[8];
};

static_assert(sizeof(Frame) == Frame::kHeaderBytes);

}  // namespace buddylab::debug
