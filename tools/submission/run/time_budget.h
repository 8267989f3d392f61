#pragma once

#include <math.h>
#include <atomic>
#include <mutex>
#include <set>
#include <string>

namespace buddylab {

// The time that one submission may take, and the endless loops on which some of it has gone. All of
// the submission's builds share one, and so may any number of threads.
class TimeBudget {
 public:
  explicit TimeBudget(double seconds = INFINITY) : seconds_left_(seconds) {}

  double seconds_left() const { return seconds_left_; }
  bool is_spent() const { return seconds_left_ <= 0; }
  void spend(double seconds) { seconds_left_ -= seconds; }
  void renew(double seconds) { seconds_left_ = seconds; }

  // A call has spent its whole time limit. The loop that it was in, as "file:line", counts as
  // endless from now on. `loop` is empty if none was found.
  void add_full_wait(const std::string& loop) {
    const std::lock_guard lock(mutex_);
    ++full_waits_;
    if (!loop.empty()) endless_loops_.insert(loop);
  }

  int full_waits() const { return full_waits_; }

  std::set<std::string> endless_loops() const {
    const std::lock_guard lock(mutex_);
    return endless_loops_;
  }

 private:
  std::atomic<double> seconds_left_;
  std::atomic<int> full_waits_ = 0;
  mutable std::mutex mutex_;
  std::set<std::string> endless_loops_;
};

}  // namespace buddylab
