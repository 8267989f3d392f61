#include "tools/engines/rover/storm/stores.h"

#include <sys/mman.h>
#include <ucontext.h>

#include <csignal>
#include <cstdlib>

namespace buddylab::storm {
namespace {

// The watched pages are kept read-only, so a store raises SIGSEGV. That handler makes them writable
// and sets the CPU's trap flag. The store then runs and raises SIGTRAP, whose handler calls
// after_store and makes the pages read-only again.
struct {
  std::span<std::byte> pages;
  bool (*after_store)(void*);
  void* context;
  struct sigaction previous_fault, previous_trap;
} watch;

void protect(int access) {
  if (mprotect(watch.pages.data(), watch.pages.size(), access) != 0) std::abort();
}

void set_stepping([[maybe_unused]] void* registers, [[maybe_unused]] bool on) {
#if defined(__x86_64__)
  constexpr greg_t kTrapFlag = 0x100;
  greg_t& flags = static_cast<ucontext_t*>(registers)->uc_mcontext.gregs[REG_EFL];
  flags = on ? flags | kTrapFlag : flags & ~kTrapFlag;
#endif
}

void on_fault(int /*signal*/, siginfo_t* info, void* registers) {
  const auto* address = static_cast<std::byte*>(info->si_addr);
  if (address < watch.pages.data() || address >= watch.pages.data() + watch.pages.size()) {
    // This is a real crash. Restore the previous handler, which gets it when the instruction
    // is retried.
    sigaction(SIGSEGV, &watch.previous_fault, nullptr);
    return;
  }
  protect(PROT_READ | PROT_WRITE);
  set_stepping(registers, true);
}

void on_trap(int /*signal*/, siginfo_t* /*info*/, void* registers) {
  set_stepping(registers, false);
  if (watch.after_store(watch.context)) protect(PROT_READ);
}

void handle(int signal, void (*handler)(int, siginfo_t*, void*), struct sigaction& previous) {
  struct sigaction action{};
  action.sa_sigaction = handler;
  action.sa_flags = SA_SIGINFO;
  sigaction(signal, &action, &previous);
}

}  // namespace

StoreWatch::StoreWatch(std::span<std::byte> pages, bool (*after_store)(void*), void* context) {
  watch.pages = pages;
  watch.after_store = after_store;
  watch.context = context;
  handle(SIGSEGV, on_fault, watch.previous_fault);
  handle(SIGTRAP, on_trap, watch.previous_trap);
  protect(PROT_READ);
}

StoreWatch::~StoreWatch() {
  protect(PROT_READ | PROT_WRITE);
  sigaction(SIGSEGV, &watch.previous_fault, nullptr);
  sigaction(SIGTRAP, &watch.previous_trap, nullptr);
}

}  // namespace buddylab::storm
