#pragma once

#include <span>

#include "allocator/functions.h"
#include "golden/replay/contents.h"
#include "golden/replay/player.h"
#include "golden/trace/step.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {

// Plays a trace on an allocator, fills each block that it gets, and reports what it sees after each
// step. It judges nothing. What the allocator prints goes to standard output.
class Replay {
 public:
  // `variable_count` is the number of the trace's names. `memory` serves virtual_sbrk while this
  // lives.
  Replay(std::span<const Step> steps, std::size_t variable_count, const Functions& allocator,
         Simulator& memory);

  // Stops the replay from filling blocks, and so from checking their contents.
  void leave_blocks_alone() { fills_ = false; }

  // For an allocator that gets its memory by itself: every address from heapstart up counts as
  // heap.
  void take_all_memory_for_heap() { is_unbounded_ = true; }

  // For an allocator whose choices decide which requests succeed. A call is then left out if its
  // variable holds no block: its request failed, or a realloc has taken the block over.
  void skip_calls_on_nothing() { skips_calls_on_nothing_ = true; }

  // Each info step then searches this many bytes on both sides of the heap for Observation::spill.
  void measure_spill(std::size_t slack) { searched_slack_ = slack; }

  // Each call under a limit then has an Observation::spill. `slack` bytes above the break must be
  // readable.
  void watch_above_limit(std::size_t slack) { watched_slack_ = slack; }

  bool done() const { return next_ == steps_.size(); }
  Observation next();

  // Whether the allocator has a heap. This is false before init, and stays false if sbrk gave init
  // no memory at all. The allocator then has no state to work from, so it is not called, and each
  // call is reported as having failed.
  bool has_heap() const { return has_heap_; }

 private:
  void play_checking_contents(const Step& step, Observation& seen);
  void check_block(std::byte* block, Observation& seen) const;
  // How many of `size` bytes at `block` lie below the break. Only those are filled and checked.
  std::uint32_t bytes_in_heap(const void* block, std::uint32_t size) const;
  std::uint64_t heap_size() const {
    return is_unbounded_ ? std::uint64_t{1} << 56 : memory_.size();
  }
  std::uint64_t spill() const;
  // The bytes just above the highest break that the limit allows, or none if they are not watched.
  std::span<const std::byte> above_limit() const;

  std::span<const Step> steps_;
  Simulator& memory_;
  SimulatedHeap heap_;
  Player<SimulatedHeap> player_;
  Contents contents_;
  std::uint32_t next_ = 0;
  bool has_heap_ = false;
  bool fills_ = true;
  bool is_unbounded_ = false;
  bool skips_calls_on_nothing_ = false;
  std::size_t searched_slack_ = 0;
  std::size_t watched_slack_ = 0;
};

}  // namespace buddylab
