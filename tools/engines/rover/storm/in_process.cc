#include <sys/time.h>

#include <array>
#include <csetjmp>
#include <csignal>
#include <memory>

#include "allocator/compat/rover/allocator.h"
#include "golden/replay/ending.h"
#include "tools/engines/rover/storm/executor.h"
#include "tools/engines/rover/storm/judge.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/engines/rover/storm/script_runner.h"

namespace buddylab::storm {
namespace {

constexpr std::array kSignals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGVTALRM};

sigjmp_buf recovery_point;
volatile std::sig_atomic_t is_in_allocator = 0;

void on_signal(int signal) {
  if (is_in_allocator != 0) siglongjmp(recovery_point, signal);
  // The crash is outside the allocator. Restore the default action, so that it ends the process
  // when the instruction is retried.
  if (signal != SIGVTALRM) std::signal(signal, SIG_DFL);
}

// While it lives, a crash of the allocator, or the end of its time, jumps to `recovery_point`.
class CrashGuard {
 public:
  explicit CrashGuard(double cpu_seconds) {
    struct sigaction action{};
    action.sa_handler = on_signal;
    for (std::size_t i = 0; i < kSignals.size(); ++i)
      sigaction(kSignals[i], &action, &previous_actions_[i]);
    const auto micros = static_cast<long>(cpu_seconds * 1e6);
    const timeval period{micros / 1'000'000, micros % 1'000'000};
    const itimerval timer{period, period};
    setitimer(ITIMER_VIRTUAL, &timer, nullptr);
  }
  ~CrashGuard() {
    is_in_allocator = 0;
    const itimerval off{};
    setitimer(ITIMER_VIRTUAL, &off, nullptr);
    for (std::size_t i = 0; i < kSignals.size(); ++i)
      sigaction(kSignals[i], &previous_actions_[i], nullptr);
  }
  CrashGuard(const CrashGuard&) = delete;
  CrashGuard& operator=(const CrashGuard&) = delete;

 private:
  std::array<struct sigaction, kSignals.size()> previous_actions_{};
};

// Returns the signal that ended the script, or 0.
int run(Executor& executor, const Script& script, ScriptJudge& judge) {
  if (const int signal = sigsetjmp(recovery_point, 1); signal != 0) return signal;
  while (!judge.is_done()) {
    is_in_allocator = 1;
    const std::span<const std::uint8_t> reply = executor.perform(script.steps[judge.next()].action);
    is_in_allocator = 0;
    judge.take(reply, true);
  }
  return 0;
}

}  // namespace

ScriptRunner in_process(const MmFunctions& api, double cpu_seconds) {
  return [=, executor = std::make_shared<Executor>(api)](const Script& script) mutable {
    ScriptJudge judge(script);
    const CrashGuard guard(cpu_seconds);
    if (const int signal = run(*executor, script, judge); signal != 0) {
      is_in_allocator = 0;
      judge.stopped(signal == SIGVTALRM
                        ? Ending{Ending::Kind::kTimedOut, 0, "did not return within its time limit"}
                        : Ending{Ending::Kind::kCrashed, signal,
                                 "crashed (signal " + std::to_string(signal) + ")"});
      executor.reset();  // A StoreWatch may have left its pages read-only.
      executor = std::make_shared<Executor>(api);
    }
    return judge.result();
  };
}

const MmFunctions& hardened_functions() {
  static constexpr MmFunctions kApi{mm_init, mm_malloc,  mm_read,       mm_write,
                                    mm_free, mm_realloc, mm_heap_stats, mm_attach};
  return kApi;
}

}  // namespace buddylab::storm
