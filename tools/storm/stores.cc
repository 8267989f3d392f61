#include "tools/storm/stores.h"

#include <sys/mman.h>
#include <ucontext.h>

#include <csignal>
#include <cstdlib>

namespace buddylab::storm {
namespace {

// The pages are kept read-only. A store faults, is let through for one step, and traps.
struct {
  std::span<std::byte> pages;
  bool (*after_store)(void*);
  void* context;
  struct sigaction other_fault, other_trap;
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
    sigaction(SIGSEGV, &watch.other_fault, nullptr);  // A real crash, which will now recur.
    return;
  }
  protect(PROT_READ | PROT_WRITE);
  set_stepping(registers, true);
}

void on_trap(int /*signal*/, siginfo_t* /*info*/, void* registers) {
  set_stepping(registers, false);
  if (watch.after_store(watch.context)) protect(PROT_READ);
}

void handle(int signal, void (*handler)(int, siginfo_t*, void*), struct sigaction& other) {
  struct sigaction action{};
  action.sa_sigaction = handler;
  action.sa_flags = SA_SIGINFO;
  sigaction(signal, &action, &other);
}

}  // namespace

StoreWatch::StoreWatch(std::span<std::byte> pages, bool (*after_store)(void*), void* context) {
  watch.pages = pages;
  watch.after_store = after_store;
  watch.context = context;
  handle(SIGSEGV, on_fault, watch.other_fault);
  handle(SIGTRAP, on_trap, watch.other_trap);
  protect(PROT_READ);
}

StoreWatch::~StoreWatch() {
  protect(PROT_READ | PROT_WRITE);
  sigaction(SIGSEGV, &watch.other_fault, nullptr);
  sigaction(SIGTRAP, &watch.other_trap, nullptr);
}

}  // namespace buddylab::storm
