#pragma once

#include <pthread.h>

#include <atomic>

namespace buddylab::preload {

// A lock that its holder may take again, since a fork handler or a report of a bug may allocate.
// Unlike a recursive pthread mutex, it still knows its holder in the child of a fork.
class Lock {
 public:
  void lock() {
    if (holder_.load(std::memory_order_relaxed) != pthread_self()) {
      pthread_mutex_lock(&mutex_);
      holder_.store(pthread_self(), std::memory_order_relaxed);
    }
    ++depth_;
  }

  void unlock() {
    if (--depth_ > 0) return;
    holder_.store({}, std::memory_order_relaxed);
    pthread_mutex_unlock(&mutex_);
  }

 private:
  pthread_mutex_t mutex_ = PTHREAD_MUTEX_INITIALIZER;
  std::atomic<pthread_t> holder_{};
  int depth_ = 0;
};

}  // namespace buddylab::preload
