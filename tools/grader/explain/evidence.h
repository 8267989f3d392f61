#pragma once

#include <optional>
#include <string>
#include <vector>

#include "allocator/heap.h"
#include "golden/judge/judge.h"
#include "golden/replay/ending.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/run/runner.h"

namespace buddylab {

enum class Pointer { kNone, kNullPointer, kLive, kFreed, kInterior, kStray };

// What is known about the call at which a submission first goes wrong.
struct Evidence {
  Trace calls;  // With no info steps. The last is the culprit.
  Fault::Kind kind{};
  Ending::Kind ending =
      Ending::Kind::kComplete;  // If the culprit, or the info after it, did not return.
  bool in_info = false;         // The fault showed only in that info.
  bool limited = false;         // sbrk refused the culprit, or may have.
  bool no_room = false;         // It never returned, and the rules would have refused it.
  Observation seen;
  Pointer pointer = Pointer::kNone;
  std::optional<Block> target;  // The live block that it was passed.
  std::vector<Block> before;
  std::vector<Block> expected;
  std::optional<std::vector<Block>> actual;
  std::string printed;  // By the info.

  const Step& failing_call() const { return calls.steps.back(); }
  bool same_symptom(const Evidence& other) const;
};

// `trace` has an info step after each call, or at least after the last.
Evidence gather_evidence(const Trace& trace, const JudgedRun& judged, const Rules& rules);

// The block that holds the byte at `offset`, or nullptr.
const Block* block_around(const std::vector<Block>& blocks, std::uint64_t offset);

// The allocated blocks that `blocks` has and `others` lacks.
std::vector<Block> allocated_only_in(const std::vector<Block>& blocks,
                                     const std::vector<Block>& others);

}  // namespace buddylab
