// Watches a confined process until it ends, and kills it if it exceeds a limit.
#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <ctime>
#include <fstream>
#include <system_error>
#include <utility>

#include "support/cpu_time.h"
#include "support/files/descriptor.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {
namespace {

constexpr int kTickMs = 10;
// A submission has nothing to wait for, so it is killed after sleeping for this many ticks. Time
// spent waiting for a CPU or for the disk does not count as sleeping.
constexpr int kMostSleepingTicks = 200;
// Job::is_hopeless is asked after this share of the time for a step, or of those ticks.
constexpr double kGlance = 0.02;
// A compiler sleeps while its passes work, and each of those has a CPU limit of its own.
constexpr int kMostCompilerTicks = 60'000;

struct Pipe {
  Descriptor read;
  Descriptor write;
};

Pipe make_pipe() {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

// A process and its group, which are killed at the end of the scope.
class Child {
 public:
  explicit Child(pid_t id) : id_(id) { clock_getcpuclockid(id, &clock_); }
  ~Child() {
    kill(-id_, SIGKILL);
    while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  double cpu_seconds() const { return buddylab::cpu_seconds(clock_); }

  void send(int signal) const { kill(id_, signal); }

  bool sleeping() const {
    std::string status;
    std::getline(std::ifstream("/proc/" + std::to_string(id_) + "/stat"), status);
    return status.find(") S ") != std::string::npos || status.find(") T ") != std::string::npos;
  }

  // Whether the process has ended. If so, `result` says how. The process is left as a zombie, so
  // that its id cannot be reused by another process before the destructor's kill.
  bool ended(ProcessResult& result) const {
    siginfo_t info{};
    if (waitid(P_PID, id_, &info, WEXITED | WNOHANG | WNOWAIT) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot wait for a process");
    }
    result.end =
        info.si_code == CLD_EXITED ? ProcessResult::End::kExited : ProcessResult::End::kSignalled;
    result.code = info.si_status;
    return info.si_pid != 0;
  }

 private:
  pid_t id_;
  clockid_t clock_{};
};

void keep_both_ends(std::string& kept, std::string_view more) {
  constexpr std::size_t kEach = 8192;
  kept += more;
  if (kept.size() > 2 * kEach) kept.erase(kEach, kept.size() - 2 * kEach);
}

}  // namespace

ProcessResult Sandbox::run(const Job& job) const {
  // A program that is short of memory may give any wrong answer. A compiler says that it failed.
  if (const std::string lack = lacking_allowance(job);
      !lack.empty() && job.role != Job::Role::kCompiler)
    throw std::runtime_error(lack);
  std::signal(SIGCHLD, SIG_DFL);  // If it were ignored, there would be no status to wait for.
  Pipe output = make_pipe();
  Pipe errors = make_pipe();
  const Child child(spawn(job, output.write.get(), errors.write.get()));
  output.write.close();
  errors.write.close();

  ProcessResult result;
  const auto end = [&](ProcessResult::End how) {
    return ProcessResult{how, 0, result.errors, result.cpu_seconds};
  };
  pollfd streams[] = {{output.read.get(), POLLIN, 0}, {errors.read.get(), POLLIN, 0}};
  double deadline = job.first_deadline.value_or(job.cpu_seconds);
  double glance = deadline;
  double most_sleeping_ticks = kMostSleepingTicks;
  bool may_ask = job.is_hopeless != nullptr;
  for (int idle_ticks = 0, closed_ticks = 0;;) {
    // Read the clock first: whatever was written by then is seen before the deadline is judged.
    const double used = result.cpu_seconds = child.cpu_seconds();
    const bool open = streams[0].fd >= 0 || streams[1].fd >= 0;
    if (!open && child.ended(result)) return result;
    // A process that has closed its streams is almost always about to exit, so poll quickly
    // at first.
    const double tick = std::clamp(deadline - used, 0.001, kTickMs / 1000.0);
    const timespec wait{0, open || ++closed_ticks > 100 ? static_cast<long>(tick * 1e9) : 50'000L};
    const int ready = ppoll(streams, 2, &wait, nullptr);
    ssize_t last_read = 0;
    for (pollfd& stream : streams) {
      if (ready <= 0 || stream.revents == 0) continue;
      char buffer[1 << 16];
      const ssize_t count = last_read = read(stream.fd, buffer, sizeof buffer);
      if (count <= 0) {
        stream.fd = -1;
      } else if (&stream != streams) {
        keep_both_ends(result.errors, std::string_view(buffer, count));
      } else if (job.watcher) {
        const Job::Reaction reaction = job.watcher(std::string_view(buffer, count));
        if (reaction.stop) return end(ProcessResult::End::kStopped);
        if (!reaction.next_deadline) continue;
        // Only here, between two steps of its work, so that a step that hangs is always seen to.
        if (used > job.cpu_seconds) return end(ProcessResult::End::kOutOfTime);
        deadline = child.cpu_seconds() + *reaction.next_deadline;
        // A step whose time was cut very short may not sleep for long either.
        most_sleeping_ticks =
            *reaction.next_deadline < 0.05 ? 3 * kGlance * kMostSleepingTicks : kMostSleepingTicks;
        glance = deadline - (1 - kGlance) * *reaction.next_deadline;
      }
    }
    if (used > deadline)
      return end(job.first_deadline ? ProcessResult::End::kStalled
                                    : ProcessResult::End::kOutOfTime);
    const bool has_dozed = idle_ticks > kGlance * kMostSleepingTicks;
    if (has_dozed && job.is_woken) child.send(SIGALRM);
    if ((used > glance || has_dozed) && std::exchange(may_ask, false)) {
      child.send(SIGSTOP);
      if (job.is_hopeless()) return end(ProcessResult::End::kStalled);
      child.send(SIGCONT);
    }
    // Being woken for each small record would cost more than most calls do, so a few are let
    // gather.
    if (ready > 0 && streams[0].fd >= 0 && last_read < 4096) usleep(150);
    if (ready != 0) continue;
    if (job.role == Job::Role::kCompiler) {
      if (++idle_ticks > kMostCompilerTicks) throw std::runtime_error("the compiler is stuck");
    } else if (child.sleeping() && ++idle_ticks > most_sleeping_ticks) {
      result.cpu_seconds += most_sleeping_ticks * kTickMs / 1000.0;
      return end(ProcessResult::End::kBlocked);
    }
  }
}

}  // namespace buddylab
