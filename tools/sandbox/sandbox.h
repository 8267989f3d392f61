#pragma once

#include <sys/types.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/sandbox/filters.h"

namespace buddylab {

// One untrusted process.
struct Job {
  enum class Role { kCompiler, kProgram, kProgramUnderValgrind };

  // What the watcher makes of some output.
  struct Reaction {
    bool stop = false;
    std::optional<double> next_deadline;  // The process made progress, and gets this much more CPU.
  };

  Role role = Role::kProgram;
  std::vector<std::string> arguments;  // The first is a full path.
  std::string folder;                  // Where it starts.
  std::vector<std::string> readable;   // Besides the system's libraries.
  std::string scratch;                 // The one folder that it may write to, if any.
  std::string input;
  double cpu_seconds = 10;
  std::optional<double> next_deadline;  // CPU seconds until its first progress.
  std::uint64_t memory_bytes = std::uint64_t{1} << 30;
  std::function<Reaction(std::string_view)> watcher;  // Gets its standard output.
};

struct ProcessResult {
  enum class End { kExited, kSignalled, kOutOfTime, kStalled, kBlocked, kStopped };

  End end = End::kExited;
  int code = 0;        // The exit status or the signal.
  std::string errors;  // The start and the end of its standard error.
  double cpu_seconds = 0;

  bool succeeded() const { return end == End::kExited && code == 0; }
};

// Runs jobs under rlimits, seccomp and Landlock, none of which needs privilege. Time is CPU time.
// Any number of threads may share one.
class Sandbox {
 public:
  // Throws if the kernel lacks seccomp or Landlock, unless told to go on with what there is.
  explicit Sandbox(bool allow_unconfined);

  const std::vector<std::string>& protections() const { return protections_; }
  // For a program to install once it is loaded. Empty where there is no seccomp.
  const Filter& running_filter() const { return running_; }

  // Nothing that the job started outlives this call. Throws if the job cannot be started.
  ProcessResult run(const Job& job) const;

 private:
  pid_t spawn(const Job& job, int output, int errors) const;

  bool landlock_;
  Filter compiler_;
  Filter loading_;
  Filter running_;
  std::vector<std::string> protections_;
};

// The full path of a program on PATH, with links resolved, or nothing.
std::optional<std::string> find_program(std::string_view name);

}  // namespace buddylab
