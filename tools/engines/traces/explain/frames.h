#pragma once

#include <optional>
#include <vector>

#include "allocator/heap.h"
#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/result.h"
#include "tools/submission/build/program.h"

namespace buddylab {

// Makes the frame for the last step of `calls`. Long heaps are cut down to a window of blocks
// around their first difference.
HeapFrame frame_of(const Trace& calls, const std::vector<Block>& expected,
                   const std::optional<std::vector<Block>>& actual);

// Runs `calls`, which must have no info steps, and returns a frame for each of its last 24 steps.
// It stops after the first step that has a fault.
std::vector<HeapFrame> draw_frames(const Program& program, const Trace& calls, const Rules& rules,
                                   const Conditions& conditions);

}  // namespace buddylab
