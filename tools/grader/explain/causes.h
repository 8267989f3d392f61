#pragma once

#include <functional>
#include <optional>
#include <string>

#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/explain/evidence.h"
#include "tools/grader/result.h"
#include "tools/grader/run/runner.h"

namespace buddylab {

// A kind of mistake, and what there is to say about this instance of it.
struct Cause {
  std::string id;
  std::string title;     // The heading of its finding.
  std::string sentence;  // It states only what the rules say, and what was seen or tried.
  // The index in Evidence::calls of the call that makes the mistake, if that is not the last.
  std::optional<std::size_t> earlier_call;

  void write_to(Check& check) const {
    check.cause = id;
    check.title = title;
    check.hint = sentence;
  }
};

inline const Cause kRefusedSbrk{
    "refused-sbrk", "A refusal from virtual_sbrk is mishandled",
    "These calls go wrong only when virtual_sbrk refuses. It then returns (void *)-1, "
    "not NULL, and the call that needed the memory must fail and change nothing."};

inline const Cause kBlockPastBreak{
    "block-past-break", "A block runs past the break",
    "Every byte of a live block must lie below the break. Either virtual_sbrk was asked for too "
    "little, or too much was given back, or the block is not where it should be."};

// What sentences call the function that a step calls, such as "malloc".
std::string_view function_name(Op op);

// Causes that the memory checks come upon too.
Cause failed_call_cause(Op op, std::string sentence);
Cause small_request_cause(std::string sentence);

// The cause for a function that never did its job, in any check.
Cause idle_function_cause(Op op);

// Runs a variation of the failing calls on the submission, and returns whether it gets them right.
// A diagnosis uses this to tell causes apart. It returns false if `calls` is nullopt, so the result
// of an edit that may not apply can be passed straight in.
using Experiment = std::function<bool(const std::optional<Trace>& calls, const Conditions&)>;

// Recognises one family of mistakes. It returns a cause only if the evidence leaves no real doubt.
using Diagnosis = std::optional<Cause> (*)(const Evidence&, const Experiment&);

// The diagnoses that are specific to one assignment. Either may be null.
struct Diagnoses {
  // For mistakes that show only in an unusual arena, such as one of a single block. That is only a
  // guess from what triggers them, so it is tried after all that the heaps themselves can show.
  Diagnosis geometry = nullptr;
  Diagnosis placement = nullptr;  // For mistakes in choosing, splitting and merging blocks.
  // If this is set, it is the only one. The general diagnoses need what virtual_info prints.
  Diagnosis adapted = nullptr;
};

// Tries the assignment's `own` diagnoses and those that apply to any allocator, in a fixed order,
// and returns the first cause that is found. If none is, the cause only describes the symptom: its
// id starts with "unknown/", and it has no sentence.
Cause diagnose(const Evidence& evidence, const Experiment& passes, const Diagnoses& own);

}  // namespace buddylab
