#pragma once

#include <cstddef>
#include <cstdint>

#include <optional>

#include "golden/replay/array.h"

namespace buddylab {

// Fills each live block with a pattern of its own, and finds the blocks that no longer hold theirs.
// A block of over 256 KiB is sampled: both ends, and 64 stripes between them.
class Contents {
 public:
  struct Payload {
    std::byte* start;
    std::uint32_t size;
    std::uint32_t step;    // The step that made it.
    std::uint32_t serial;  // Chooses the pattern, which info steps therefore do not change.
    bool live;
    bool listed;
  };
  struct Damage {
    std::uint32_t step;
    std::uint32_t at;
  };

  explicit Contents(std::size_t most_blocks);

  void add(std::byte* start, std::uint32_t size, std::uint32_t step);
  // Stops watching the block at `start`, if there is one, and returns it.
  std::optional<Payload> remove(std::byte* start);
  std::optional<Payload> find(std::byte* start) const;

  // The first of `size` bytes at `start` that differs from what `payload` was filled with.
  std::optional<std::uint32_t> compare(const Payload& payload, const std::byte* start,
                                       std::uint32_t size) const;

  // Checks every block that ends by `heap_end`, and refills those that are damaged. Unless `force`d
  // it does so only as often as keeps the cost per call constant, which in a short trace is always.
  std::optional<Damage> sweep(const std::byte* heap_end, bool force);

 private:
  static constexpr std::size_t kPeriod = 4093;

  Payload& slot(const std::byte* start) const;
  void fill(const Payload& payload) const;
  template <class Visit>
  void for_each_run(const Payload& payload, std::uint32_t size, Visit visit) const;

  Array<std::byte> pattern_;
  std::size_t slots_;
  Array<Payload> table_;
  Array<std::size_t> listed_;
  std::size_t listed_count_ = 0;
  std::uint32_t added_ = 0;
  std::int64_t credit_ = std::int64_t{1} << 24;
};

}  // namespace buddylab
