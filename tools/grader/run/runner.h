#pragma once

#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/trace.h"
#include "tools/submission/program.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {

// The machine will not reserve the address space that a trace needs.
class HeapUnavailable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// How a trace is run: what new heap bytes hold, whether blocks are filled, and the time allowed.
struct Conditions {
  Fill fill = Fill::kNone;
  bool leave_blocks_alone = false;
  double time_scale = 1;  // Scales the time limit of each call.
};

// Runs a trace on a submission, in a process of its own.
Run run_confined(const Program& program, const Trace& trace, const Conditions& conditions = {});

// Looks at the output of a step, and says whether to end the run there.
using StopWhen = std::function<bool(std::string_view)>;

// Runs traces one after another in one process under Valgrind, and stops at the first that does not
// finish. Valgrind's messages appear in the output of the step that caused them.
std::vector<Run> run_under_valgrind(const Program& program, std::span<const Trace> traces,
                                    const StopWhen& stop_when);

struct JudgedRun {
  Run run;
  std::optional<Fault> fault;
};

// Runs a trace and judges the run. By default the heap is forgiving: bytes past the break can be
// touched, and new bytes are zero. Relying on either is a fault for the `memory` group to find, and
// must not hide other faults here.
JudgedRun run_and_judge(const Program& program, const Trace& trace, const Rules& rules,
                        Conditions conditions = {});

}  // namespace buddylab
