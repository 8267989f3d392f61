#pragma once

#include <ctime>

namespace buddylab {

// The CPU time that a process or a thread has used. By default it is that of the calling thread.
inline double cpu_seconds(clockid_t clock = CLOCK_THREAD_CPUTIME_ID) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

}  // namespace buddylab
