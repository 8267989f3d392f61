#pragma once

// Detects an allocator that changes the contents of a live block.
//
// Each block is filled, as soon as it is handed out, from a pseudo-random pattern at a starting
// point of its own. After each step, a sweep compares the live blocks with what they were
// filled with.
//
// Sweeping after every step would make a long trace take quadratic time, so sweeps are paid for
// from a budget: each step adds a fixed credit, each sweep subtracts the bytes that it reads, and
// sweeps are skipped while the balance is negative. The opening balance is large enough that a
// short trace is normally swept after every step.

#include <cstddef>
#include <cstdint>

#include <optional>

#include "golden/replay/array.h"

namespace buddylab {

// The live blocks and the pattern that each must hold. A block of over 256 KiB is only sampled:
// both ends, and 63 evenly spaced stripes between them.
class Contents {
 public:
  struct FilledBlock {
    std::byte* start;
    std::uint32_t size;
    std::uint32_t step;  // The step that allocated the block.
    // Counts allocations, and chooses the block's pattern. `step` is not used for that, so that
    // adding info steps to a trace does not change what its blocks hold.
    std::uint32_t serial;
    bool live;
    bool listed;  // Whether the entry is in the list that sweep() walks.
  };
  // A damaged block: the step that allocated it, and the offset of its first wrong byte.
  struct Damage {
    std::uint32_t step;
    std::uint32_t at;
  };

  explicit Contents(std::size_t most_blocks);

  void add(std::byte* start, std::uint32_t size, std::uint32_t step);
  // Stops watching the block at `start`, if there is one, and returns it.
  std::optional<FilledBlock> remove(std::byte* start);
  std::optional<FilledBlock> find(std::byte* start) const;

  // Compares `size` bytes at `start` with the pattern that `filled` was filled with, and returns
  // the offset of the first difference, if there is one.
  std::optional<std::uint32_t> compare(const FilledBlock& filled, const std::byte* start,
                                       std::uint32_t size) const;

  // Checks every live block that lies wholly below `heap_end`, and returns the first damage found.
  // Damaged blocks are refilled, so that each fault is reported once. Unless `force` is set, the
  // sweep is skipped when the budget is spent.
  std::optional<Damage> sweep(const std::byte* heap_end, bool force);

 private:
  static constexpr std::size_t kPeriod = 4093;

  FilledBlock& slot(const std::byte* start) const;
  void fill(const FilledBlock& filled) const;
  template <class Visit>
  void for_each_run(const FilledBlock& filled, std::uint32_t size, Visit visit) const;

  Array<std::byte> pattern_;
  std::size_t slots_;
  Array<FilledBlock> table_;   // A hash table by address, with linear probing.
  Array<std::size_t> listed_;  // The indices in `table_` of the entries that may be live.
  std::size_t listed_count_ = 0;
  std::uint32_t added_ = 0;
  std::int64_t credit_ = std::int64_t{1} << 24;  // The budget for sweeps, in bytes.
};

}  // namespace buddylab
