#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "allocator/debug/report.h"

namespace buddylab::debug {

// What surrounds a payload, in a block of the allocator below:
//
//   site, size, seal | front guard | payload | rear guard
//
// The caller can overwrite all of this. So a frame never decides whether a block is live, and its
// fields are believed only while the seal, which also depends on the address, agrees with them.
class [[gnu::may_alias]] Frame {
 public:
  static constexpr std::size_t kHeaderBytes = 32;
  static constexpr std::size_t kLeastOverhead = kHeaderBytes + 16;

  static Frame& around(void* payload) { return static_cast<Frame*>(payload)[-1]; }

  // `room` is the size of the whole block, whose slack joins the rear guard.
  void stamp(std::size_t size, std::size_t room, Site site) {
    const std::size_t rear = std::min(room - kHeaderBytes - size, kMostRearGuard);
    file_ = site.file;
    line_ = site.line;
    lengths_ = size << 16 | rear;
    seal_ = expected_seal();
    std::memset(front_guard_, kGuard, sizeof front_guard_);
    std::memset(payload() + size, kGuard, rear);
  }

  unsigned char* payload() { return reinterpret_cast<unsigned char*>(this + 1); }
  // Once the header has been overwritten, these are 0 and unknown.
  std::size_t size() const { return sealed() ? lengths_ >> 16 : 0; }
  Site site() const { return sealed() ? Site{file_, line_} : Site{}; }

  bool guards_intact() {
    return sealed() && filled(front_guard_, sizeof front_guard_, kGuard) &&
           filled(payload() + size(), lengths_ & UINT16_MAX, kGuard);
  }

  void poison() { std::memset(payload(), kPoison, poisoned_bytes()); }
  bool poison_intact() { return guards_intact() && filled(payload(), poisoned_bytes(), kPoison); }

 private:
  // Values that programs rarely write: not 0, not -1, not ASCII, and no usual filler.
  static constexpr unsigned char kGuard = 0xB9;
  static constexpr unsigned char kPoison = 0x9B;
  static constexpr std::size_t kMostRearGuard = 256;
  // Freeing a huge block must not bring all its pages into memory.
  static constexpr std::size_t kMostPoison = std::size_t{16} << 20;

  static bool filled(const unsigned char* bytes, std::size_t count, unsigned char value) {
    return count == 0 || (bytes[0] == value && std::memcmp(bytes, bytes + 1, count - 1) == 0);
  }

  std::size_t poisoned_bytes() const { return std::min(size(), kMostPoison); }
  bool sealed() const { return seal_ == expected_seal(); }
  std::uint32_t expected_seal() const {
    std::uint64_t hash = address_of(this);
    for (const std::uint64_t field :
         {address_of(file_), lengths_, static_cast<std::uint64_t>(line_)}) {
      hash = (hash ^ hash >> 32 ^ field) * 0x9E3779B97F4A7C15;
    }
    return static_cast<std::uint32_t>(hash >> 32);
  }

  const char* file_;
  std::uint64_t lengths_;  // Of the payload and, in the low 16 bits, of the rear guard.
  int line_;
  std::uint32_t seal_;
  unsigned char front_guard_[8];
};

static_assert(sizeof(Frame) == Frame::kHeaderBytes);

}  // namespace buddylab::debug
