#pragma once

// The judge decides whether a recorded run of an allocator obeyed the rules.
//
// It makes each call of the run again on a model of the rules, and checks that:
//   1. the call returned, and succeeded exactly when the model's call did;
//   2. a new block lies inside the heap, overlaps no live block, and is in the same order relative
//      to the live blocks as it is in the model;
//   3. virtual_info printed the model's list of blocks;
//   4. no live block lost its contents or was left beyond the break;
//   5. it did not succeed by writing to bytes that sbrk had refused.
//
// Addresses are never compared with the model's offsets, because an allocator may keep its
// bookkeeping wherever it likes. A call may also fail if sbrk refused it memory under a limit.
//
// An assignment may instead accept any placement (any_placement.cc), or any that a course's buddy
// rules allow (buddy_placement.cc). It may leave some choices to the allocator (choices.cc), or fix
// the address of every block (Rules::fixes_addresses).

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>

#include "allocator/heap.h"
#include "golden/judge/heap_reports.h"
#include "golden/judge/info.h"
#include "golden/model/buddy_forest.h"
#include "golden/model/buddy_rules.h"
#include "golden/model/model.h"
#include "golden/replay/run.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"

namespace buddylab {

// The largest initial_size that is judged. A machine cannot be expected to reserve an arena of more
// than 2^36 bytes.
inline constexpr unsigned kLargestArena = 36;

// The rules of an assignment in which any valid placement passes.
struct AnyPlacement {
  std::uint64_t alignment = 8;
  // The size of the usual heap, in which every request up to `largest_request` must succeed. A
  // trace's init may ask for a smaller one, to see what happens when memory runs out.
  std::uint64_t heap_bytes = 0;
  std::uint64_t largest_request = 0;
  bool zero_gives_null = false;  // Otherwise a request for 0 bytes may get a pointer too.

  std::uint64_t heap_bytes_of(const Step& init) const {
    return std::min(heap_bytes, std::uint64_t{1} << std::min<unsigned>(init.initial_size, 63));
  }
};

// What a run is judged against: a model, and how strictly virtual_info's output is compared.
struct Rules {
  ModelFactory model;
  Whitespace whitespace = Whitespace::kTrailing;
  // How many bytes a block may run past the break before that is a fault. A grader allows a few,
  // and charges them once, to the `memory` group, so that they do not fail every other check too.
  std::uint64_t tolerated_overrun = 0;
  std::optional<AnyPlacement> any;  // In place of a model.
  InfoFormat info;
  // The heap is the model's arena, so each payload has just one right address, and there is no
  // virtual_info. free returns nothing. It may ignore a bad pointer or end the program for it, and
  // so may a request for which there is no room.
  bool fixes_addresses = false;
  // A block may be put in any free space, and the model follows it there. No mark is given by this.
  // It is for finding the faults that a wrong placement would hide. Unless the addresses are fixed,
  // the place is read from the info step after the call.
  bool follows_placement = false;
  // With `any`: the blocks must also be buddies, and what is reported of the heap must be true.
  std::shared_ptr<const BuddyRules> buddies;
  std::shared_ptr<const HeapReports> reports;
  bool takes_memory_late = false;  // The heap need not be there until the first request.

  // Whether the allocator has a course's own functions, and so prints no heap.
  bool is_adapted() const { return any || fixes_addresses; }
  // The heap that an info step showed, if it can be read.
  std::optional<std::vector<Block>> heap_shown(std::string_view output) const {
    return is_adapted() ? std::nullopt : parse_info(output, info);
  }
};

// The first point at which a run breaks the rules.
struct Fault {
  enum class Kind {
    kStopped,   // The call did not return.
    kRefused,   // It failed, and had to succeed.
    kAccepted,  // It succeeded, and had to fail.
    kOutsideHeap,
    kOverlap,
    kOutOfOrder,
    kNotCopied,  // realloc did not carry the contents over.
    kDamaged,    // Some other live block's contents changed.
    kWrongInfo,
    kMisaligned,
  };
  Kind kind;
  std::size_t step;
  std::string message;  // What happened and what was expected, without the step.
  std::optional<BuddyForest::Breach> breach;  // Which of the buddy rules a place breaks.
};

// Steps through a run and keeps the model in the matching state. It uses the addresses that were
// really passed and the refusals that sbrk really made, so every legal heap layout is judged alike.
class Judge {
 public:
  // A live block: its offset in the model, and the address that the allocator gave it.
  struct Live {
    Model::Offset offset;
    Address address;
    std::uint64_t size;  // The size that was requested, before any rounding.
    std::size_t step;
  };

  Judge(const Trace& trace, const Run& run, const Rules& rules);

  // Judges the steps before `end` that it has not judged yet, and stops after the first fault.
  std::optional<Fault> advance(std::size_t end = SIZE_MAX);

  bool has_tolerated_overrun() const { return has_tolerated_overrun_; }
  // The heap as it should be now.
  std::vector<Block> blocks() const;
  const std::map<Model::Offset, Live>& live() const { return live_; }
  const Live* live_at(Address address) const;
  // A live block, other than the one at `except`, that shares a byte with the `size` bytes at
  // `address`, or nullptr.
  const Live* live_block_overlapping(Address address, std::uint64_t size,
                                     Address except = kNullAddress) const;
  // What the trace calls the block that a step made, such as "block a".
  std::string name_block(std::size_t step) const;

  // Under Rules::buddies: each state that the heap may be in, and where a pointer's block starts.
  const std::vector<BuddyForest>& forests() const { return forests_; }
  BuddyForest::Place place_of(Address address) const;
  // Whether a request has to get a block. `from` is the one that is resized, if any is.
  bool must_succeed(const BuddyForest& forest, std::uint64_t request,
                    std::optional<BuddyForest::Place> from = std::nullopt) const;

 private:
  std::optional<Fault> judge(const Step& step, const Observation& seen);
  std::optional<Fault> judge_free(const Observation& seen);
  std::optional<Fault> judge_request(const Step& step, const Observation& seen);
  std::optional<Fault> judge_info() const;
  // These are in any_placement.cc. Without a model, a block's offset is its address.
  std::optional<Fault> judge_any_placement(const Step& step, const Observation& seen);
  std::optional<Fault> judge_any_request(const Step& step, const Observation& seen);
  std::optional<Fault> place_anywhere(const Step& step, const Observation& seen);
  // These are in buddy_placement.cc.
  std::optional<Fault> judge_buddies(const Step& step, const Observation& seen);
  std::optional<Fault> judge_buddy_free(const Observation& seen);
  std::optional<Fault> judge_buddy_request(const Step& step, const Observation& seen);
  std::optional<Fault> follow_request(BuddyForest& forest, std::uint64_t request,
                                      std::optional<BuddyForest::Place> from, BuddyForest::Place to,
                                      std::vector<BuddyForest>& shrunk);
  std::optional<Fault> in_some_forest(
      const std::function<std::optional<Fault>(BuddyForest&)>& follow);
  bool is_beyond_buddy_rules(const Step& step, Address passed) const;
  void release_buddy(const Live& block);
  // These are in choices.cc.
  bool meets_edge_by_choice(const Step& step) const;
  bool may_end_program(const Step& step) const;
  std::optional<Model::Offset> follow_choice(const Step& step, const Observation& seen,
                                             const Live* old);
  std::optional<Model::Offset> follow_placement(const Step& step, const Observation& seen,
                                                const Live* old);
  std::optional<Block> new_block_shown(std::size_t step, const Live* old) const;
  Address address_passed(const Step& step) const;

  std::optional<Fault> judge_memory(const Observation& seen);
  std::optional<Fault> place(const Live& block, const Observation& seen);
  // Whether sbrk refused memory in a way that allows the call to fail. When no limit is in
  // force, sbrk refuses only absurdly large requests, and making one of those is the allocator's
  // own fault.
  bool refused(const Observation& seen) const { return limited_ && seen.refused != 0; }
  void forget(const Live& block);
  Fault fault(Fault::Kind kind, std::string message) const;

  const Trace& trace_;
  const Run& run_;
  Rules rules_;
  std::unique_ptr<Model> model_;
  std::vector<BuddyForest> forests_;
  std::map<Model::Offset, Live> live_;
  std::unordered_map<Address, Model::Offset> offsets_;
  std::vector<Address> variables_;  // What each of the trace's names holds.
  std::size_t step_ = 0;
  std::uint64_t bytes_ever_requested_ = 0;
  bool limited_ = false;
  bool has_tolerated_overrun_ = false;
  // Set when the rules do not say what happens next, so that the remaining steps are not judged.
  bool unspecified_ = false;
};

inline std::optional<Fault> judge(const Trace& trace, const Run& run, const Rules& rules) {
  return Judge(trace, run, rules).advance();
}

// The fault as a sentence that names its step and line.
std::string describe(const Trace& trace, const Fault& fault);

}  // namespace buddylab
