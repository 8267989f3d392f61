#pragma once

#include <cstddef>
#include <functional>

namespace buddylab {

// How many cores this process may use.
unsigned available_cores();

// Calls task(0) to task(count - 1) on up to `jobs` threads, starting them in that order. If a task
// throws, no more are started, and the first exception is rethrown once the running ones finish.
void parallel_for(std::size_t count, unsigned jobs, const std::function<void(std::size_t)>& task);

}  // namespace buddylab
