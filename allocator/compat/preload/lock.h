#pragma once

#include <pthread.h>

#include <atomic>

#include "allocator/compat/preload/system.h"

namespace buddylab::preload {

// A recursive lock. The thread that holds it may take it again, because a fork handler or the
// report of a bug may call malloc.
//
// A pthread mutex would not do. It is held here for tens of nanoseconds, and waking a waiter at
// each unlock takes a hundred times that. So nobody is woken: a waiter tries again after ever
// longer pauses, and meanwhile one thread runs at full speed.
class Lock {
 public:
  void lock() {
    const pthread_t self = pthread_self();
    if (holder_.load(std::memory_order_relaxed) != self) {
      for (unsigned failures = 0; !try_lock(self); ++failures) pause(failures);
    }
    ++depth_;
  }

  void unlock() {
    if (--depth_ == 0) holder_.store({}, std::memory_order_release);
  }

 private:
  bool try_lock(pthread_t self) {
    pthread_t nobody{};
    return holder_.compare_exchange_strong(nobody, self, std::memory_order_acquire);
  }

  // After a few tries it sleeps, since the holder may be waiting for this very processor.
  static void pause(unsigned failures) {
    if (failures > 4) return sleep_briefly();
    for (unsigned i = 0; i < 2048U << failures; ++i) asm volatile("");
  }

  std::atomic<pthread_t> holder_{};
  int depth_ = 0;
};

}  // namespace buddylab::preload
