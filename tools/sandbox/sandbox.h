#pragma once

#include <sys/types.h>

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/sandbox/filters.h"

namespace buddylab {

class WithoutLandlock;

// An untrusted process to run, with its limits.
struct Job {
  enum class Role { kCompiler, kProgram, kProgramUnderValgrind, kProgramUnderEmulator };

  // What `watcher` returns after it has seen some output.
  struct Reaction {
    bool stop = false;
    // Set if the process made progress. It then has this many more CPU seconds to make more.
    std::optional<double> next_deadline;
  };

  Role role = Role::kProgram;
  Bits bits = Bits::kNative;
  std::vector<std::string> arguments;  // The first is a full path.
  std::string folder;                  // Its working directory.
  std::vector<std::string> readable;   // Paths that it may read, besides system libraries.
  std::string unreadable;  // One file among the system libraries that it may not, if Landlock can
                           // see to it.
  std::string scratch;     // The one folder that it may write to, if any.
  std::string input;
  bool merges_output = false;  // Its standard error goes where its standard output does.
  double cpu_seconds = 10;
  // The CPU seconds that it has to make its first progress, as `watcher` judges that.
  std::optional<double> first_deadline;
  std::uint64_t memory_bytes = std::uint64_t{1} << 30;
  std::uint64_t spare_memory_bytes = 0;  // It gets these too, as far as the machine allows.
  // Called with each piece of its standard output.
  std::function<Reaction(std::string_view)> watcher;
  // If set, it is asked once, when the process has used a small share of the time for one step.
  // If it says that waiting is pointless, the step is taken to have missed its deadline.
  std::function<bool()> is_hopeless;
  // A process that falls asleep soon gets SIGALRM, so that its handler can say where it was.
  bool is_woken = false;
};

struct ProcessResult {
  // The first two are the process ending by itself. In the others the sandbox killed it, because it
  // used up `cpu_seconds` (kOutOfTime), missed a deadline (kStalled) or slept for too long
  // (kBlocked), or because the watcher asked (kStopped).
  enum class End { kExited, kSignalled, kOutOfTime, kStalled, kBlocked, kStopped };

  End end = End::kExited;
  int code = 0;            // The exit status or the signal.
  std::string errors;      // The start and the end of its standard error.
  double cpu_seconds = 0;  // With the time that it slept, if it was killed for that.

  bool succeeded() const { return end == End::kExited && code == 0; }
};

// Runs jobs under rlimits, seccomp and Landlock, none of which needs privilege. Time limits count
// CPU time, so a busy machine does not make a job fail. Any number of threads may share one.
class Sandbox {
 public:
  // Throws if the kernel lacks seccomp or Landlock, unless `allow_unconfined` is set. In that case
  // it uses whichever protections there are.
  explicit Sandbox(bool allow_unconfined);

  const std::vector<std::string>& protections() const { return protections_; }
  // The filter that a driver installs once it is loaded. Empty if the kernel lacks seccomp.
  const Filter& running_filter(Bits bits) const { return running_.at(static_cast<int>(bits)); }

  // Nothing that the job started outlives this call. Throws if the job cannot be started.
  ProcessResult run(const Job& job) const;

 private:
  pid_t spawn(const Job& job, int output, int errors) const;

  std::shared_ptr<const WithoutLandlock> without_landlock_;  // Null if the kernel has Landlock.
  Filter compiler_;
  Filter emulator_;
  std::array<Filter, 2> loading_;  // For each kind of Bits.
  std::array<Filter, 2> running_;
  std::vector<std::string> protections_;
};

// Says which of this process's own limits, such as `ulimit -v`, would give the job less than it
// needs. Returns an empty string if none would.
std::string lacking_allowance(const Job& job);

// Returns the full path of a program on PATH, with links resolved, or nullopt if there is none.
std::optional<std::string> find_program(std::string_view name);

}  // namespace buddylab
