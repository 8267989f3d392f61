// The mistakes that any allocator behind the five functions can make. Each function here recognises
// one family of them, from the evidence, or by an experiment that takes the suspected trigger away.
#pragma once

#include <optional>

#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/evidence.h"

namespace buddylab::diagnoses {

using Found = std::optional<Cause>;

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

}  // namespace buddylab::diagnoses
