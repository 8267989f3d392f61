#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "golden/judge.h"
#include "tools/grader/traces/runner.h"

namespace buddylab {

enum class Pointer { kNone, kNullPointer, kLive, kFreed, kInterior, kStray };

// What is known about the call at which a submission first goes wrong.
struct Evidence {
  Trace calls;  // With no info steps. The last is the culprit.
  Fault::Kind kind{};
  Ending ending = Ending::kComplete;  // If the culprit, or the info after it, did not return.
  bool in_info = false;               // The fault showed only in that info.
  bool limited = false;               // sbrk refused the culprit, or may have.
  bool no_room = false;               // It never returned, and the rules would have refused it.
  Observation seen;
  Pointer pointer = Pointer::kNone;
  std::optional<Block> target;  // The live block that it was passed.
  std::vector<Block> before;
  std::vector<Block> expected;
  std::optional<std::vector<Block>> actual;
  std::string printed;  // By the info.

  const Step& culprit() const { return calls.steps.back(); }
  bool same_symptom(const Evidence& other) const;
};

// `trace` has an info step after each call, or at least after the last.
Evidence gather_evidence(const Trace& trace, const Trial& trial, const Rules& rules);

// A kind of mistake, and a sentence about this instance of it.
struct Cause {
  std::string id;
  std::string sentence;
};

inline const Cause kRefusedSbrk{
    "refused-sbrk",
    "These calls go wrong only when virtual_sbrk refuses. It then returns (void *)-1, "
    "not NULL, and the call that needed the memory must fail and change nothing."};

// Whether the submission gets other calls right, if there are any: for telling causes apart.
using Experiment = std::function<bool(const std::optional<Trace>& calls, const Conditions&)>;

// Names the mistake, but only where the evidence leaves no real doubt.
using Diagnosis = std::optional<Cause> (*)(const Evidence&, const Experiment&);

// The mistakes that belong to one assignment.
struct Mistakes {
  Diagnosis geometry = nullptr;  // Those of a special kind of arena, which are ruled out early.
  Diagnosis placement = nullptr;
};

// Adds the mistakes that any allocator behind the five functions can make.
std::optional<Cause> diagnose(const Evidence& evidence, const Experiment& passes,
                              const Mistakes& own);

// The block that holds the byte at `offset`, or nullptr.
const Block* block_around(const std::vector<Block>& blocks, std::uint64_t offset);

// The allocated blocks that `blocks` has and `others` lacks.
std::vector<Block> allocated_only_in(const std::vector<Block>& blocks,
                                     const std::vector<Block>& others);

}  // namespace buddylab
