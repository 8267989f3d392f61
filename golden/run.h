#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "golden/replay.h"
#include "golden/trace.h"

namespace buddylab {

enum class Ending { kComplete, kCrashed, kExited, kTimedOut, kFlooded };

// The record of one trace on one allocator. Unless it is complete, the step after the last
// observation is the one that did not return.
struct Run {
  std::vector<Observation> steps;
  std::map<std::size_t, std::string> printed;  // Standard output, by step.
  Ending ending = Ending::kComplete;
  std::string how;  // What that step did instead of returning, such as "called exit(0)".
  std::uint64_t heapstart = 0;
  double cpu_seconds = 0;

  std::string_view output(std::size_t step) const {
    const auto found = printed.find(step);
    return found == printed.end() ? std::string_view() : found->second;
  }
};

using Runner = std::function<Run(const Trace&)>;

// Replays a trusted allocator in this process, on junk-filled memory. It borrows standard output,
// so only one thread may call it at a time. `after_step` gets the index of each step and
// `heapstart`, which is null while there is no heap.
Run run_here(const Trace& trace, const Functions& allocator,
             const std::function<void(std::size_t, void*)>& after_step = {});

// Each step and its outcome on a line that starts with "> ", and what info printed.
std::string transcript(const Trace& trace, const Run& run);

}  // namespace buddylab
