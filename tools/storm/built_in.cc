#include <sys/time.h>

#include <array>
#include <csetjmp>
#include <csignal>
#include <memory>

#include "allocator/compat/rover/allocator.h"
#include "tools/storm/subject.h"

namespace buddylab::storm {
namespace {

constexpr std::array kSignals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGVTALRM};

sigjmp_buf landing;
volatile std::sig_atomic_t is_in_allocator = 0;

void bail_out(int signal) {
  if (is_in_allocator != 0) siglongjmp(landing, signal);
  if (signal != SIGVTALRM) std::signal(signal, SIG_DFL);  // The fault is ours, and will recur.
}

// While it lives, a crash of the allocator, or the end of its time, jumps to `landing`.
class SafetyNet {
 public:
  explicit SafetyNet(double cpu_seconds) {
    struct sigaction action{};
    action.sa_handler = bail_out;
    for (std::size_t i = 0; i < kSignals.size(); ++i) sigaction(kSignals[i], &action, &others_[i]);
    const auto micros = static_cast<long>(cpu_seconds * 1e6);
    const timeval period{micros / 1'000'000, micros % 1'000'000};
    const itimerval timer{period, period};
    setitimer(ITIMER_VIRTUAL, &timer, nullptr);
  }
  ~SafetyNet() {
    is_in_allocator = 0;
    const itimerval off{};
    setitimer(ITIMER_VIRTUAL, &off, nullptr);
    for (std::size_t i = 0; i < kSignals.size(); ++i) sigaction(kSignals[i], &others_[i], nullptr);
  }
  SafetyNet(const SafetyNet&) = delete;
  SafetyNet& operator=(const SafetyNet&) = delete;

 private:
  std::array<struct sigaction, kSignals.size()> others_{};
};

// Returns the signal that ended the script, or 0.
int run(Machine& machine, const Script& script, Judge& judge) {
  if (const int signal = sigsetjmp(landing, 1); signal != 0) return signal;
  while (!judge.is_done()) {
    is_in_allocator = 1;
    const std::span<const std::uint8_t> reply = machine.perform(script.steps[judge.next()].op);
    is_in_allocator = 0;
    judge.take(reply, true);
  }
  return 0;
}

}  // namespace

Subject built_in(const Api& api, double cpu_seconds) {
  return [=, machine = std::make_shared<Machine>(api)](const Script& script) mutable {
    Judge judge(script);
    const SafetyNet net(cpu_seconds);
    if (const int signal = run(*machine, script, judge); signal != 0) {
      is_in_allocator = 0;
      judge.died(signal == SIGVTALRM ? "did not return within its time limit"
                                     : "crashed (signal " + std::to_string(signal) + ")");
      machine.reset();  // Its pages may still be closed for a StoreWatch.
      machine = std::make_shared<Machine>(api);
    }
    return judge.finding();
  };
}

const Api& hardened_api() {
  static constexpr Api kApi{mm_init, mm_malloc,  mm_read,       mm_write,
                            mm_free, mm_realloc, mm_heap_stats, mm_attach};
  return kApi;
}

}  // namespace buddylab::storm
