#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "golden/replay/ending.h"
#include "support/cpu_time.h"
#include "tools/driver/wire.h"
#include "tools/submission/build/program.h"
#include "tools/submission/build/toolchain.h"
#include "tools/submission/inspect/backtrace.h"

namespace buddylab {

// One run of a program: a request goes to its driver, and records come back.
struct DriverSession {
  std::string request;
  std::uint64_t heap_bytes = 0;  // Address space that it needs beyond the rubric's memory limit.
  bool under_valgrind = false;   // Valgrind's messages then come as if the submission printed them.
  bool tracks_origins = false;   // Valgrind also says where each uninitialised value came from.
  bool merges_output = false;    // What is written to standard error counts as printed.
  bool counts_instructions = false;  // The counting build is run.
  // For a test program, which is run in place of the program's own builds: the path of its plain
  // or its instrumented build.
  std::function<std::string(Build)> test_program;
  double first_time_multiple = 1;  // What is allowed until the first record; see `take`.
  // If this is enabled, the instrumented build is run. Program::instrument() must have made it.
  wire::ProbeSettings probe;
  // Called with each record and what the submission printed before it. Returns the CPU time that is
  // allowed until the next record, as a multiple of the rubric's call_seconds, or nullopt to stop
  // the program, for example because the record is invalid.
  std::function<std::optional<double>(std::string_view record, std::string_view printed)> take;
};

// How the driver's process ended. Only the caller can tell whether it ended too early, from the
// records that it received.
struct DriverExit {
  Ending ending;        // Never kComplete: a driver that finishes normally is reported as kExited.
  std::string printed;  // What the submission printed after the last record.
  double cpu_seconds;
  // With the probe enabled: one for each record, and one more if a call did not return.
  std::vector<CallProfile> profiles;
  // If they are counted: how many came before each record.
  std::vector<std::uint32_t> instructions;
};

// Every run of a submission goes through this function, which charges it to the submission's
// TimeBudget. Throws if the program could not be started, or was killed by the machine.
//
// An endless loop is waited for only once. From then on, a call that has used a fiftieth of its
// time is paused, and made again in the instrumented build. If it goes round that same loop
// millions of times there, it is not waited for. Any other call gets all of its time.
DriverExit run_driver(const Program& program, const DriverSession& session);

// Whether this machine can run the program only under QEMU.
bool needs_emulator(const Program& program);

// The standard input on which the program, under a debugger, carries out a request. For
// `records_before`, see wire::Preamble.
std::string input_for_debugger(const Program& program, const std::string& request,
                               std::size_t records_before);

// Settings under which the probe only finds where a call stops. `seconds` is the call's time limit.
wire::ProbeSettings backtrace_probe(double seconds);

}  // namespace buddylab
