#include "tools/driver/probe.h"

#include <ucontext.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <iterator>
#include <utility>

#include "tools/driver/wire.h"

extern "C" const char __executable_start[];  // Defined by the linker.
// What a failed `assert` calls. <cassert> does not declare it in every build.
extern "C" [[noreturn]] void __assert_fail(const char*, const char*, unsigned,
                                           const char*) noexcept;

namespace buddylab::probe {
namespace {

using wire::Event;
using Detail = wire::ProbeSettings::Detail;

constexpr std::size_t kMostEvents = wire::kLargestRecord / sizeof(Event);
constexpr std::size_t kMostFeatures = 4096;
constexpr std::size_t kMostFrames = 32;
// How many basic blocks to watch a hanging call for, to see which function its loop is in.
constexpr std::uint64_t kLoopSearch = 100'000;

wire::ProbeSettings settings;
void (*send)(const void*, std::size_t);

// The events of the present call. `feature_slots` is a hash table of 1 + their indices.
Event events[kMostEvents];
std::size_t event_count;
std::size_t feature_count;
std::uint32_t feature_slots[2 * kMostFeatures];
std::uint64_t basic_blocks;
std::uint32_t previous_basic_block;
std::size_t next_without_value;  // See read_stored_values().
bool has_gap;
std::uint32_t records;
std::uintptr_t start_of_stack;

// Where on_crash() goes back to, if it is peek() that crashed.
void* failed_peek[5];
volatile bool is_peeking;

// The innermost functions that are active. This is kept apart from the real stack, which the
// submission may have overwritten.
std::uint32_t callers[kMostFrames];  // The place from which each was called.
std::size_t depth;
std::uint32_t latest_place;
// The last call of a function that does not return, such as exit. Destructors may run after it.
std::uint32_t place_of_no_return;
// Whether the present call has made one. What an exit handler then does says nothing of the call.
bool is_leaving;

// The outermost function that a hanging call comes back to, and the last comparison in it that the
// call makes. Without optimisation, that is the condition of the loop.
std::size_t loop_depth = SIZE_MAX;
std::uint32_t loop_end;

std::uint32_t place_of(const void* code) {
  const auto distance =
      static_cast<std::uint64_t>(static_cast<const char*>(code) - __executable_start);
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(distance, UINT32_MAX));
}

void note_feature(Event::Kind kind, std::uint32_t code, std::uint64_t detail) {
  if (settings.detail == Detail::kBacktrace || is_leaving) return;
  const auto time = static_cast<std::uint32_t>(basic_blocks);
  std::size_t slot = (std::uint64_t{code} * 31 + detail * 7 + static_cast<std::size_t>(kind)) *
                         0x9E3779B97F4A7C15 >>
                     40;
  for (; feature_slots[slot %= std::size(feature_slots)] != 0; ++slot) {
    Event& known = events[feature_slots[slot] - 1];
    if (known.kind != kind || known.code != code || known.detail != detail) continue;
    known.time = time;
    return;
  }
  if (feature_count == kMostFeatures) return;
  ++feature_count;
  events[event_count++] = {.kind = kind, .code = code, .detail = detail, .time = time};
  feature_slots[slot] = static_cast<std::uint32_t>(event_count);
}

// The number that is at `address`, or 0 if that cannot be read. Any crash is left for the
// submission's own access to bring about.
[[gnu::noinline]] std::uint64_t peek(std::uint64_t address, std::size_t size) {
  if (size > sizeof(std::uint64_t)) return 0;
  if (__builtin_setjmp(failed_peek) != 0) return 0;
  std::uint64_t value = 0;
  is_peeking = true;
  std::memcpy(&value, reinterpret_cast<const void*>(address), size);
  is_peeking = false;
  return value;
}

// A hook is called before its store, so what was stored is read at the next hook. But to assign a
// struct, gcc calls the hook for writing and then the one for reading, both before it copies. So a
// hook for reading does not count.
void read_stored_values() {
  for (; next_without_value < event_count; ++next_without_value) {
    Event& event = events[next_without_value];
    if (event.is_access() && event.kind != Event::Kind::kLoad)
      event.value = peek(event.address, event.size);
  }
}

// Adds one of the events that Detail::kAccesses asks for.
void note_in_order(const Event& event) {
  if (settings.detail != Detail::kAccesses || has_gap) return;
  // Room is left for every feature and for a backtrace.
  has_gap = event_count + kMostFeatures + 2 * kMostFrames >= kMostEvents;
  events[event_count++] = has_gap ? Event{.kind = Event::Kind::kGap} : event;
}

void note_access(Event::Kind kind, const void* code, const void* place, std::size_t size,
                 std::uintptr_t detail = 0) {
  latest_place = place_of(code);
  const auto address = reinterpret_cast<std::uintptr_t>(place);
  const auto frame = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  const bool is_load = kind == Event::Kind::kLoad;
  if (!is_load && address - frame > wire::kStackBytes)
    note_feature(Event::Kind::kWrites, latest_place, 0);
  if (settings.detail != Detail::kAccesses || has_gap) return;
  note_in_order({.kind = kind,
                 .code = latest_place,
                 .detail = detail,
                 .address = address,
                 .value = is_load ? peek(address, size) : 0,
                 .size = static_cast<std::uint32_t>(std::min<std::size_t>(size, UINT32_MAX))});
}

// A small struct that is assigned counts as a store of each of its words, so that each has a value.
void note_struct(Event::Kind kind, const void* code, const char* start, std::size_t size) {
  constexpr std::size_t kLargestSplit = 64;
  const std::size_t piece = size <= kLargestSplit ? sizeof(void*) : size;
  for (std::size_t at = 0; at < size; at += piece)
    note_access(kind, code, start + at, std::min(piece, size - at));
}

void note_no_return(const void* code) {
  latest_place = place_of_no_return = place_of(code);
  is_leaving = true;
}

// `crash` is given for the instruction that crashed.
void note_frame(std::uint32_t place, const siginfo_t* crash = nullptr) {
  const bool is_bad_access =
      crash != nullptr && crash->si_signo == SIGSEGV && crash->si_code != SI_KERNEL;
  events[event_count++] = {
      .kind = Event::Kind::kStackFrame,
      .code = place,
      .detail = crash != nullptr ? 1U : 0U,
      .address = is_bad_access ? reinterpret_cast<std::uintptr_t>(crash->si_addr) : UINT64_MAX,
      .size = static_cast<std::uint32_t>(depth)};
}

void send_backtrace() {
  note_frame(latest_place);
  for (std::size_t up = 0; up < std::min(depth, kMostFrames); ++up)
    note_frame(callers[(depth - up) % kMostFrames]);
  send_events();
}

[[noreturn]] void stop_here(int status = wire::kStuckStatus) {
  send_backtrace();
  _exit(status);
}

// Past its limit, a call is watched a little longer, and then stopped at the condition of its loop.
void stop_at_loop_condition() {
  if (basic_blocks > settings.most_basic_blocks + kLoopSearch) {
    if (depth == loop_depth && latest_place == loop_end) stop_here();
    return;
  }
  if (depth < loop_depth) loop_end = 0;
  loop_depth = std::min(loop_depth, depth);
  if (depth == loop_depth) loop_end = std::max(loop_end, latest_place);
}

void note_comparison(const void* code, std::uint64_t left, std::uint64_t right) {
  const Event::Relation relation = left == right       ? Event::kEqual
                                   : left + 1 == right ? Event::kOneLess
                                   : left == right + 1 ? Event::kOneMore
                                   : left < right      ? Event::kLess
                                                       : Event::kMore;
  note_feature(Event::Kind::kComparison, latest_place = place_of(code), relation);
  if (basic_blocks > settings.most_basic_blocks) stop_at_loop_condition();
}

void note_basic_block(const void* code) {
  read_stored_values();
  const std::uint32_t place = latest_place = place_of(code);
  ++basic_blocks;
  note_feature(Event::Kind::kBasicBlock, place, 0);
  note_feature(Event::Kind::kBranch, std::exchange(previous_basic_block, place), place);
  // A loop may have no condition.
  if (basic_blocks > settings.most_basic_blocks + 2 * kLoopSearch) stop_here();
}

void on_crash(int signal, siginfo_t* info, void* context) {
  if (is_peeking && signal != SIGALRM) {
    is_peeking = false;
    __builtin_longjmp(failed_peek, 1);
  }
  // The instruction that crashed is the most exact place, if it is one of the submission's.
  [[maybe_unused]] const mcontext_t& registers = static_cast<ucontext_t*>(context)->uc_mcontext;
#if defined(__x86_64__)
  note_frame(place_of(reinterpret_cast<const char*>(registers.gregs[REG_RIP]) + 1), info);
#elif defined(__i386__)
  note_frame(place_of(reinterpret_cast<const char*>(registers.gregs[REG_EIP]) + 1), info);
#elif defined(__aarch64__)
  note_frame(place_of(reinterpret_cast<const char*>(registers.pc) + 1), info);
#endif
  stop_here(signal == SIGALRM ? wire::kStuckStatus : 1);
}

}  // namespace

void start(const wire::ProbeSettings& chosen, void (*send_record)(const void*, std::size_t)) {
  settings = chosen;
  send = send_record;
  start_of_stack = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  if (settings.enabled == 0) return;
  // The handler needs a stack of its own, since endless recursion leaves it none.
  static char signal_stack[1 << 16];
  const stack_t stack{.ss_sp = signal_stack, .ss_size = sizeof signal_stack};
  sigaltstack(&stack, nullptr);
  struct sigaction action{};
  action.sa_sigaction = on_crash;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGALRM})
    sigaction(signal, &action, nullptr);
  std::atexit([] {
    if (place_of_no_return != 0) latest_place = place_of_no_return;
    send_backtrace();
  });
}

void call_checker() {
  if (settings.checker == 0 || records++ < settings.unchecked_records) return;
  Event& call = events[event_count++] = {.kind = Event::Kind::kChecker};
  // The usual argument says whether to be verbose, or gives a line number to report.
  const auto checker = reinterpret_cast<int (*)(long)>(
      reinterpret_cast<std::uintptr_t>(__executable_start) + settings.checker);
  call.value = static_cast<std::uint32_t>(checker(0));
  call.detail = 1;
}

void send_events() {
  if (settings.enabled == 0) return;
  read_stored_values();
  if (settings.detail == Detail::kAccesses)
    events[event_count++] = {.kind = Event::Kind::kLayout,
                             .detail = start_of_stack,
                             .address = reinterpret_cast<std::uintptr_t>(__executable_start)};
  send(events, event_count * sizeof(Event));
  if (feature_count > 0) std::ranges::fill(feature_slots, 0);
  event_count = feature_count = basic_blocks = previous_basic_block = next_without_value = 0;
  loop_depth = SIZE_MAX;
  is_leaving = has_gap = false;
}

// The hooks. Their names and arguments are gcc's, except for those that start with
// buddylab_probe_, to which the submission's calls of the C library are redirected.
#define CALLER __builtin_return_address(0)
#define HOOKS_FOR_SIZE(bytes, Unsigned)                                        \
  void __tsan_read##bytes(const void* address) {                               \
    note_access(Event::Kind::kLoad, CALLER, address, bytes);                   \
  }                                                                            \
  void __tsan_write##bytes(const void* address) {                              \
    read_stored_values();                                                      \
    note_access(Event::Kind::kStore, CALLER, address, bytes);                  \
  }                                                                            \
  void __sanitizer_cov_trace_cmp##bytes(Unsigned left, Unsigned right) {       \
    note_comparison(CALLER, left, right);                                      \
  }                                                                            \
  void __sanitizer_cov_trace_const_cmp##bytes(Unsigned left, Unsigned right) { \
    note_comparison(CALLER, left, right);                                      \
  }

extern "C" {

HOOKS_FOR_SIZE(1, std::uint8_t)
HOOKS_FOR_SIZE(2, std::uint16_t)
HOOKS_FOR_SIZE(4, std::uint32_t)
HOOKS_FOR_SIZE(8, std::uint64_t)
HOOKS_FOR_SIZE(16, std::uint64_t)

void __tsan_read_range(const char* address, std::size_t size) {
  note_struct(Event::Kind::kLoad, CALLER, address, size);
}
void __tsan_write_range(const char* address, std::size_t size) {
  read_stored_values();
  note_struct(Event::Kind::kStore, CALLER, address, size);
}
void __sanitizer_cov_trace_pc() { note_basic_block(CALLER); }

void __cyg_profile_func_enter(void* /*function*/, void* caller) {
  // A test program makes many calls between two records, and each has the whole allowance.
  if (depth == 0 && settings.detail == Detail::kBacktrace) {
    basic_blocks = 0;
    loop_depth = SIZE_MAX;
  }
  callers[++depth % kMostFrames] = place_of(caller);
  read_stored_values();
  note_in_order({.kind = Event::Kind::kCall, .code = place_of(caller)});
}
void __cyg_profile_func_exit(void* /*function*/, void* caller) {
  latest_place = place_of(caller);
  --depth;
  read_stored_values();
  note_in_order({.kind = Event::Kind::kReturn});
}

void __tsan_init() {}
void __tsan_func_entry(void* /*caller*/) {}
void __tsan_func_exit() {}
void __tsan_vptr_update(void** /*place*/, void* /*table*/) {}
void __sanitizer_cov_trace_switch(std::uint64_t /*value*/, const void* /*cases*/) {}
void __sanitizer_cov_trace_cmpf(float /*left*/, float /*right*/) {}
void __sanitizer_cov_trace_cmpd(double /*left*/, double /*right*/) {}

void* buddylab_probe_memmove(void* to, const void* from, std::size_t size) {
  read_stored_values();
  note_access(Event::Kind::kCopy, CALLER, to, size, reinterpret_cast<std::uintptr_t>(from));
  return std::memmove(to, from, size);
}
[[gnu::alias("buddylab_probe_memmove")]] void* buddylab_probe_memcpy(void* to, const void* from,
                                                                     std::size_t size);
void* buddylab_probe_memset(void* to, int byte, std::size_t size) {
  read_stored_values();
  note_access(Event::Kind::kFill, CALLER, to, size, static_cast<std::uint8_t>(byte));
  return std::memset(to, byte, size);
}

void buddylab_probe_exit(int status) {
  note_no_return(CALLER);
  std::exit(status);
}
void buddylab_probe_abort() {
  note_no_return(CALLER);
  std::abort();
}
void buddylab_probe___assert_fail(const char* test, const char* file, unsigned line,
                                  const char* function) {
  note_no_return(CALLER);
  __assert_fail(test, file, line, function);
}

}  // extern "C"

}  // namespace buddylab::probe
