#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "allocator/heap.h"
#include "golden/judge/judge.h"
#include "golden/model/buddy_forest.h"
#include "golden/model/model.h"
#include "golden/replay/ending.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/overwrite.h"
#include "tools/engines/traces/explain/survey.h"
#include "tools/engines/traces/runner.h"

namespace buddylab {

// What the pointer that was passed to free or realloc points at. kNone is for the other calls,
// kInterior is inside a live block, and kStray is anything not otherwise listed.
enum class Pointer { kNone, kNullPointer, kLive, kFreed, kInterior, kStray };

// What is known about the call at which a submission first goes wrong.
struct Evidence {
  Trace calls;  // The steps up to and including the failing call, without info steps.
  Rules rules;
  Fault::Kind kind{};
  std::optional<BuddyForest::Breach> breach;
  // How the run ended, if the failing call or the info step after it did not return.
  Ending::Kind ending = Ending::Kind::kComplete;
  bool in_info = false;  // The fault showed only in the info step after the call.
  bool limited = false;  // sbrk refused the call memory, or may have if it never returned.
  bool no_room = false;  // The rules give NULL for the call, and it did not return that.
  Observation seen;
  Pointer pointer = Pointer::kNone;
  std::optional<Block> target;               // The live block that the call was passed, if any.
  std::vector<Block> before;                 // The model's heap before the call.
  std::vector<Block> expected;               // The model's heap after the call.
  std::optional<std::vector<Block>> actual;  // The heap that virtual_info showed, if readable.
  std::string printed;                       // The start of what virtual_info printed.

  // The live block, such as "block a", that the one which the call returned shares bytes with.
  std::optional<std::string> overlapped;

  // The indices of the earlier calls that the allocator refused, as it had to.
  std::set<std::size_t> refused_calls;

  // These are not needed for shrinking, and are filled in once that is over.
  Conditions conditions;
  std::optional<Overwrite> overwrite;  // How a block's contents came to be wrong, if they are.
  Survey survey;                       // Under Rules::buddies.
  bool runaway_recursion = false;
  bool does_nothing = false;  // In all the checks, no call of this function ever did its job.

  const Step& failing_call() const { return calls.steps.back(); }
  const Conventions& conventions() const { return rules.model.conventions; }
  // A text that is the same for calls that go wrong in the same way.
  std::string symptom() const;
};

// Collects the evidence from `judged`, a run of `trace` that has a fault. `trace` must have an info
// step after each call, or at least after the last.
Evidence gather_evidence(const Trace& trace, const JudgedRun& judged, const Rules& rules);

// Whether a request returned NULL, or a free reported failure.
bool was_refused(const Step& step, const Observation& seen);

// The block that holds the byte at `offset`, or nullptr.
const Block* block_around(const std::vector<Block>& blocks, std::uint64_t offset);

// The allocated blocks that `blocks` has and `others` lacks.
std::vector<Block> allocated_only_in(const std::vector<Block>& blocks,
                                     const std::vector<Block>& others);

}  // namespace buddylab
