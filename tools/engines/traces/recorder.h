#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "allocator/functions.h"
#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/history/recording.h"
#include "tools/submission/build/program.h"

// Makes a Recording of a trace.
namespace buddylab {

// What a run shows by itself: the blocks, the break and the output, but no access. `program` is
// null for an allocator that is not a submission.
Recording recording_of(const Trace& trace, const Run& run, const Rules& rules,
                       const Program* program = nullptr);

// Runs the instrumented build, and records every access. Returns nullopt if there is no such build.
// For `checker`, see wire::ProbeSettings.
std::optional<Recording> record_accesses(const Program& program, const Trace& trace,
                                         const Rules& rules, Conditions conditions,
                                         std::uint32_t checker = 0);

// A built-in allocator is not instrumented, so each word that a call changes counts as a write.
Recording record_in_process(const Functions& allocator, bool is_buddy, std::size_t word_bytes,
                            const Trace& trace);

}  // namespace buddylab
