#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/model/model.h"
#include "tools/grader/assignment.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/outcome.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/build/program.h"

namespace buddylab {

// Marks the traces that a student hands in, by how many of the assignment's wrong allocators they
// expose. Threads may share one.
class StudentTests {
 public:
  // The one check of the `tests` group.
  CheckSpec check(ModelFactory model);

  struct WrongAllocator {
    std::string mistake;  // The comment on the first line of its source.
    std::optional<Program> program;
  };

  // Returns the wrong allocators. They are built on first use, and kept.
  const std::vector<WrongAllocator>& wrong_allocators(const Assignment& assignment,
                                                      const Sandbox& sandbox, unsigned jobs);

 private:
  Outcome judge(const Grading& grading, ModelFactory model);

  std::mutex mutex_;
  std::optional<Sandbox> sandbox_;
  std::vector<WrongAllocator> built_;
};

}  // namespace buddylab
