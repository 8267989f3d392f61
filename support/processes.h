#pragma once

#include <cstddef>
#include <functional>
#include <string>

namespace buddylab {

// What came of a task that had a process of its own.
struct ProcessAnswer {
  bool has_finished;
  std::string text;  // What the task returned. If it did not finish, why not.
};

// Calls task(0) to task(count - 1), each in a copy of this process, up to `jobs` at a time. So a
// task that crashes, throws or never ends affects no other. `take` is called in this process, as
// each one ends. No other thread may be running, and this process may have no other children.
void for_each_in_own_process(std::size_t count, unsigned jobs,
                             const std::function<std::string(std::size_t)>& task,
                             const std::function<void(std::size_t, const ProcessAnswer&)>& take);

}  // namespace buddylab
