#pragma once

#include <pthread.h>

#include <atomic>

namespace buddylab::preload {

// A recursive lock. The thread that holds it may take it again, because a fork handler or the
// report of a bug may call malloc. A recursive pthread mutex would not do: it knows its owner by a
// thread id that changes in the child of a fork, so the child could not unlock it.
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
