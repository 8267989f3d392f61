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

// While one of these lives, after_store(context) is called after every machine instruction that
// stores to `pages`, until it returns false. What they hold then is what a power cut would leave.
// The code that is watched needs no hooks, and is seen in the order that the compiler gave it.
//
// `pages` start on a page and are writable, as is the rest of the last. There is one watch at a
// time, and after_store runs in a signal handler. It does not work under Valgrind or a debugger.
class StoreWatch {
 public:
  StoreWatch(std::span<std::byte> pages, bool (*after_store)(void*), void* context);
  ~StoreWatch();
  StoreWatch(const StoreWatch&) = delete;
  StoreWatch& operator=(const StoreWatch&) = delete;
};

}  // namespace buddylab::storm
