#pragma once

#include <span>

#include "allocator/functions.h"
#include "golden/contents.h"
#include "golden/step.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {

// Makes the calls of a trace on an allocator and reports what it sees. It judges nothing, and what
// the allocator prints goes to standard output.
class Replay {
 public:
  // `names` is how many variables the steps use. `heap` serves virtual_sbrk while this lives.
  Replay(std::span<const Step> steps, std::size_t names, const Functions& allocator,
         Simulator& heap);

  // Blocks are then neither written to nor checked.
  void leave_blocks_alone() { fills_ = false; }

  bool done() const { return next_ == steps_.size(); }
  Observation next();

  // False until init, and for good if sbrk refused init everything: calls then fail unmade.
  bool usable() const { return usable_; }

 private:
  void call(const Step& step, Observation& seen);
  void reallocate(const Step& step, Observation& seen);
  void accept(const Step& step, void* block, Observation& seen);
  std::byte* resolve(const Step& step) const;
  Address address_of(const void* pointer) const;
  bool in_heap(const void* block, std::uint64_t size) const;
  void inspect(std::byte* block, Observation& seen) const;

  std::span<const Step> steps_;
  Functions allocator_;
  Simulator& heap_;
  Simulator::Use use_;
  Array<std::uintptr_t> variables_;
  Contents contents_;
  std::uint32_t next_ = 0;
  bool usable_ = false;
  bool fills_ = true;
};

}  // namespace buddylab
