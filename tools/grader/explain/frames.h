#pragma once

#include "allocator/heap.h"
#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "tools/grader/result.h"
#include "tools/grader/run/runner.h"
#include "tools/submission/program.h"

namespace buddylab {

// The heaps after the last step of `calls`, cut down to where they differ if they are long.
HeapFrame frame_of(const Trace& calls, const std::vector<Block>& expected,
                   const std::optional<std::vector<Block>>& actual);

// A frame for each of the last two dozen steps of `calls`, which has no info steps.
std::vector<HeapFrame> draw_frames(const Program& program, const Trace& calls, const Rules& rules,
                                   const Conditions& conditions);

}  // namespace buddylab
