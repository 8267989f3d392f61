#pragma once

#include <cstddef>
#include <span>

namespace buddylab::storm {

// Stepping over one instruction takes the trap flag of x86-64.
#if defined(__x86_64__)
inline constexpr bool kCanWatchStores = true;
#else
inline constexpr bool kCanWatchStores = false;
#endif

// While a StoreWatch exists, after_store(context) is called after every machine instruction that
// stores to `pages`, until it returns false. At that moment the pages hold what a power cut would
// leave behind. The watched code needs no hooks, and its stores are seen in the order in which the
// compiler emitted them.
//
// `pages` must start on a page boundary and be writable up to the end of its last page. Only one
// watch may exist at a time, and after_store runs in a signal handler. Watching does not work under
// Valgrind or a debugger.
class StoreWatch {
 public:
  StoreWatch(std::span<std::byte> pages, bool (*after_store)(void*), void* context);
  ~StoreWatch();
  StoreWatch(const StoreWatch&) = delete;
  StoreWatch& operator=(const StoreWatch&) = delete;
};

}  // namespace buddylab::storm
