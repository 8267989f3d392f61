#pragma once

#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "allocator/functions.h"
#include "golden/replay/ending.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"

namespace buddylab {

// The machine will not reserve the address space that a trace needs.
class HeapUnavailable : public std::runtime_error {
 public:
  explicit HeapUnavailable(const Step& init)
      : std::runtime_error("This machine cannot reserve a heap of 2^" +
                           std::to_string(init.initial_size) + " bytes.") {}
};

// The record of one trace on one allocator. Unless it is complete, the step after the last
// observation is the one that did not return.
struct Run {
  std::vector<Observation> steps;
  std::map<std::size_t, std::string> printed;  // Standard output, by step.
  Ending ending;
  std::uint64_t heapstart = 0;
  double cpu_seconds = 0;

  std::string_view output(std::size_t step) const {
    const auto found = printed.find(step);
    return found == printed.end() ? std::string_view() : found->second;
  }
};

using TraceRunner = std::function<Run(const Trace&)>;

// Replays a trace on a trusted allocator in this process, on memory that is filled with junk. It
// redirects standard output, so only one thread may call it at a time. `after_step` is called after
// each step with the step's index and `heapstart`, which is null while there is no heap.
Run run_in_process(const Trace& trace, const Functions& allocator,
                   const std::function<void(std::size_t, void*)>& after_step = {});

}  // namespace buddylab
