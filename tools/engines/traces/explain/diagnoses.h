#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "golden/model/fit_model.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/findings/cause.h"

namespace buddylab {

// Runs a variation of the failing calls on the submission, and returns whether it gets them right.
// A diagnosis uses this to tell causes apart. It returns false if `calls` is nullopt, so the result
// of an edit that may not apply can be passed straight in.
using Experiment = std::function<bool(const std::optional<Trace>& calls, const Conditions&)>;

using Found = std::optional<Cause>;

// Recognises one family of mistakes, from the evidence, or by an experiment that takes the
// suspected trigger away. It returns a cause only if that leaves no real doubt.
using Diagnosis = Found (*)(const Evidence&, const Experiment&);

// Tries each diagnosis in turn, and returns the first mistake that one names. Failing that, it
// returns the first symptom that one describes, or else a cause whose id starts with "unknown/".
Cause diagnose(const Evidence& evidence, const Experiment& passes,
               std::span<const Diagnosis> diagnoses);

// The cause that says only what the failing call does.
Cause symptom_of(const Evidence& evidence);

// What sentences call the function that a step calls, such as "malloc".
std::string function_name(Op op);

// For a call that fails, as it should, but does not leave the heap as it was.
Cause failed_call_cause(Op op, std::string hint);

// The last free of a pointer to no live block, without which the calls go right.
std::optional<std::size_t> harmful_bad_free(const Evidence& evidence, const Experiment& passes);

// Parts of a sentence about a wrong hole: the policy's rule, and the two holes.
std::string_view rule_of(FitPolicy policy);
std::string describe_choice(const Block& right, const Block& taken);

// The mistakes that any allocator can make.
namespace diagnoses {

// In call_diagnoses.cc: mistakes that a particular kind of call brings out.
Found does_nothing(const Evidence& evidence, const Experiment& passes);
Found runaway_recursion(const Evidence& evidence, const Experiment& passes);
Found bad_pointer(const Evidence& evidence, const Experiment& passes);
Found edge_request(const Evidence& evidence, const Experiment& passes);
Found small_request(const Evidence& evidence, const Experiment& passes);
Found refused_sbrk(const Evidence& evidence, const Experiment& passes);
Found earlier_call(const Evidence& evidence, const Experiment& passes);
Found large_arena(const Evidence& evidence, const Experiment& passes);
Found narrow_counter(const Evidence& evidence, const Experiment& passes);

// In heap_diagnoses.cc: mistakes that the blocks and their contents show.
Found wrong_contents(const Evidence& evidence, const Experiment& passes);
Found live_block_handed_out(const Evidence& evidence, const Experiment& passes);
Found block_past_break(const Evidence& evidence, const Experiment& passes);
Found info_format(const Evidence& evidence, const Experiment& passes);
Found realloc_placement(const Evidence& evidence, const Experiment& passes);
Found wrong_result(const Evidence& evidence, const Experiment& passes);
// What is wrong with the blocks, where that says nothing of why.
Found plain_facts(const Evidence& evidence, const Experiment& passes);

}  // namespace diagnoses
}  // namespace buddylab
