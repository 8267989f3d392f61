#pragma once

#include <pthread.h>

#include <atomic>

#include "allocator/compat/preload/system.h"

namespace buddylab::preload {

// A recursive lock. The thread that holds it may take it again, because a fork handler or the
// report of a bug may call malloc.
//
// Most calls hold the lock for tens of nanoseconds. A pthread mutex would wake a waiter at each
// unlock, which takes a hundred times that. Here nobody is woken: a waiter tries again after a
// pause, and meanwhile one thread runs at full speed. So that no thread waits for ever, one that
// has waited about 50 ms claims the next turn.
class Lock {
 public:
  void lock() {
    const pthread_t self = pthread_self();
    if (holder_ != self && (next_ != kNobody || !claim(holder_, self))) wait(self);
    ++depth_;
  }

  void unlock() {
    if (--depth_ == 0) holder_.store(kNobody, std::memory_order_release);
  }

  // For the child of a fork, which has none of the threads that were waiting.
  void forget_waiters() { next_ = kNobody; }

 private:
  static constexpr pthread_t kNobody{};

  static bool claim(std::atomic<pthread_t>& place, pthread_t self) {
    pthread_t expected = kNobody;
    return place.compare_exchange_strong(expected, self);
  }

  [[gnu::noinline]] void wait(pthread_t self) {
    constexpr unsigned kPatience = 200;
    for (unsigned tries = 0; tries < kPatience || !claim(next_, self); ++tries) {
      pause(tries);
      if (next_ == kNobody && claim(holder_, self)) return;
    }
    for (unsigned tries = 0; !claim(holder_, self); ++tries) pause(tries);
    next_ = kNobody;
  }

  // After a few tries it sleeps, since the holder may be waiting for this very processor.
  static void pause(unsigned tries) {
    if (tries > 4) return sleep_briefly();
    for (unsigned i = 0; i < 2048U << tries; ++i) asm volatile("");
  }

  std::atomic<pthread_t> holder_{kNobody};
  std::atomic<pthread_t> next_{kNobody};
  int depth_ = 0;
};

}  // namespace buddylab::preload
