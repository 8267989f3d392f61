#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "tools/driver/wire.h"
#include "tools/submission/inspect/code_map.h"
#include "tools/submission/source_line.h"

namespace buddylab {

// What instrumented code did between two records of the driver, which is during one call.
using CallProfile = std::vector<wire::Event>;

struct StackFrame {
  SourceLine line;
  std::string function;
  std::size_t lines_of_function = 0;  // How many have code, where that matters.
};

// The submission's part of the stack of a call that did not return, innermost first.
std::vector<StackFrame> stack_of(const CallProfile& call, const CodeMap& code);

// How many of the submission's functions were active when a call stopped.
std::uint32_t depth_of_stop(const CallProfile& call);

// Whether a call that did not return was so deep in calls that its recursion can have had no end.
bool is_runaway_recursion(const CallProfile& call);

// The "file:line" at which a call stopped, or an empty string if that was not in the submission.
std::string place_of_stop(const CallProfile& call, const CodeMap& code);

}  // namespace buddylab
