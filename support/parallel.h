#pragma once

#include <cstddef>
#include <functional>

namespace buddylab {

// How many cores this process may use.
unsigned available_cores();

// Calls task(0) to task(count - 1), started in that order, on `jobs` threads. After an exception no
// more are started, and it is rethrown.
void parallel_for(std::size_t count, unsigned jobs, const std::function<void(std::size_t)>& task);

}  // namespace buddylab
