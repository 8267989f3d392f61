#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "golden/model/model.h"
#include "tools/grader/assignment.h"
#include "tools/grader/result.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/program.h"

namespace buddylab {

// The one check of the `tests` group.
Check student_tests_check();

// Marks the traces that a student hands in, by how many of the assignment's wrong allocators they
// expose. Threads may share one.
class StudentTests {
 public:
  void judge(const GradingContext& context, ModelFactory model, Check& check);

 private:
  struct WrongAllocator {
    std::string mistake;  // The comment on the first line of its source.
    std::optional<Program> program;
  };

  // Returns the wrong allocators. They are built on first use and kept, so only once for a class.
  const std::vector<WrongAllocator>& wrong_allocators(const GradingContext& context);

  std::mutex mutex_;
  std::optional<Sandbox> sandbox_;
  std::vector<WrongAllocator> built_;
};

}  // namespace buddylab
