#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/trace.h"
#include "tools/driver/wire.h"
#include "tools/submission/build/program.h"
#include "tools/submission/inspect/backtrace.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {

// How a trace is run. By default the heap is forgiving: bytes past the break can be touched, and
// new bytes are zero. Relying on either is a fault for the `memory` group to find, and must not
// hide other faults.
struct Conditions {
  Fill fill = Fill::kNone;
  bool leave_blocks_alone = false;  // Blocks are not filled with data.
  bool measures_spill = false;      // See Observation::spill.
  double time_scale = 1;            // Scales the time limit of each call.
  // Valgrind's messages appear in the output of the step that caused them.
  bool under_valgrind = false;
  bool tracks_origins = false;  // Valgrind says where each uninitialised value came from.
  bool open_slack = false;      // See SimulatorOptions.
  // If this is not 0, the heap and each slack get only this much address space. Tracking origins
  // takes time for every byte of it.
  std::uint64_t address_space = 0;
  bool counts_instructions = false;
  // The output of a step is all that it wrote to both streams, in order, even if it crashed.
  bool keeps_all_output = false;
  // For these, see wire::TraceRequest. The last four are for a submission with an adapter.
  bool is_timed = false;
  bool calls_own_check = false;
  bool exits_at_info = false;
  bool plays_twice = false;
  std::uint8_t report = wire::kNoReport;
  // For a build of with_switchable_edits(): the number of the edit to turn on for a trace.
  std::function<std::uint64_t(const Trace&)> edit_for;
  // If set, it is asked after each step whether the run has gone wrong. From then on a call is not
  // waited for long, and a long trace ends there as cut short.
  std::function<bool(const Run&)> has_fault;
  wire::ProbeSettings probe;  // If this is enabled, Program::instrument() must have succeeded.
};

// A run, and with the probe enabled the profile of each of its steps, even one that did not return.
struct ProfiledRun : Run {
  std::vector<CallProfile> profiles;
  std::uint64_t instructions = 0;  // Of the calls after init, if they were counted.
  std::uint64_t nanoseconds = 0;   // And their time, if they were timed.
  std::uint64_t header = 0;        // For these two, see wire::TraceStart.
  std::uint64_t footer = 0;
};

// What a run cost, in steps. Searches are limited by this and not by the clock, so that they end in
// the same place on a slow machine as on a fast one.
using Effort = std::uint64_t;
Effort effort_of(const Run& run);

// Runs traces in order, and gives the index and the run of each to `visit`, until that returns
// false.
//
// Starting a process takes longer than most traces do, so several share one, each on a heap of its
// own. The submission's variables are put back between them, unless that would take longer still,
// or its init may run only once.
using RunVisitor = std::function<bool(std::size_t, ProfiledRun&)>;
void run_each(const Program& program, std::span<const Trace* const> traces,
              const Conditions& conditions, const RunVisitor& visit);
void run_each(const Program& program, std::span<const Trace> traces, const Conditions& conditions,
              const RunVisitor& visit);

// Runs a trace in a process of its own.
ProfiledRun run_confined(const Program& program, const Trace& trace,
                         const Conditions& conditions = {});

// What the driver is sent to run a trace.
std::string request_of(const Program& program, const Trace& trace, const Conditions& conditions);

struct JudgedRun {
  ProfiledRun run;
  std::optional<Fault> fault;
  // A block ran past the break, by no more than the rules tolerate.
  bool tolerated_overrun = false;
};

JudgedRun judge_run(const Trace& trace, ProfiledRun run, const Rules& rules);

// Runs a trace in a process of its own, and judges it, with a second chance if it fails.
JudgedRun run_and_judge(const Program& program, const Trace& trace, const Rules& rules,
                        const Conditions& conditions = {});

// With Fill::kNone, bytes that were given back to sbrk keep their contents, which suits an
// allocator that still reads them. Another may expect zeros when it takes those bytes again. So if
// `judged` has a fault and its heap ever shrank, this runs the trace with zeros, and returns the
// run that gets further.
JudgedRun with_second_chance(const Program& program, const Trace& trace, const Rules& rules,
                             Conditions conditions, JudgedRun judged);

}  // namespace buddylab
