#pragma once

#include <algorithm>
#include <cstddef>

#include "allocator/debug/frame.h"
#include "allocator/debug/report.h"

namespace buddylab::debug {

// A queue of freed blocks that are held back from reuse, so that a write after free can be
// detected.
class Quarantine {
 public:
  struct Entry {
    Frame* frame;
    std::size_t size;
    Site freed_at;
  };

  static std::size_t slots_for(std::size_t arena) {
    return std::clamp<std::size_t>(arena / 1024, 8, 1024);
  }

  Quarantine() = default;
  // `ring` has slots_for(arena) entries.
  Quarantine(Entry* ring, std::size_t arena)
      : ring_(ring), slots_(slots_for(arena)), budget_(std::min(arena / 4, kMostBytes)) {}

  std::size_t size() const { return count_; }
  // Entry 0 is the oldest.
  Entry& operator[](std::size_t age) const { return ring_[(oldest_ + age) & (slots_ - 1)]; }

  // Whether the queue holds too many blocks or bytes, so that the oldest must leave. The newest
  // block always stays, however large it is.
  bool overfull() const { return count_ > 1 && (count_ == slots_ || bytes_ > budget_); }

  void push(const Entry& entry) {
    (*this)[count_++] = entry;
    bytes_ += entry.size;
  }

  Entry pop() {
    const Entry entry = (*this)[0];
    ++oldest_;
    --count_;
    bytes_ -= entry.size;
    return entry;
  }

 private:
  static constexpr std::size_t kMostBytes = std::size_t{1} << 20;

  Entry* ring_ = nullptr;
  std::size_t slots_ = 0;   // A power of two, as an arena's size is.
  std::size_t budget_ = 0;  // The most payload bytes to hold back.
  std::size_t oldest_ = 0;
  std::size_t count_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace buddylab::debug
