#pragma once

#include <utility>
#include <vector>

#include "support/files.h"
#include "tools/grader/result.h"
#include "tools/submission/interface.h"
#include "tools/submission/program.h"
#include "tools/submission/submission.h"

namespace buddylab {

struct GradeOptions {
  bool quick = false;
  unsigned jobs = 1;  // How many processes may run at once.
};

struct Course;

// What an assignment's checks have to work with: one submission, already built.
struct GradingContext {
  const Course& course;
  const Submission& submission;
  const Program& program;
  GradeOptions options;
};

// An assignment's data, which is a folder of golden/suites.
struct AssignmentData {
  Files suite;             // rubric.toml, TASK.md, and any traces and expected files.
  Files starter;           // The files that students start from.
  Files wrong_allocators;  // What students' own traces are tried on, for the `tests` group.
};

// One kind of coursework. Loading, building, the `build` and `rules` groups, scoring and reports
// are the same for every assignment. This is the rest.
class Assignment {
 public:
  Assignment(AssignmentData data, Interface interface)
      : data_(std::move(data)), interface_(std::move(interface)) {}
  virtual ~Assignment() = default;

  const AssignmentData& data() const { return data_; }
  const Interface& interface() const { return interface_; }

  // Its checks, each with a name, a group and a description. Throws InputError for a faulty suite.
  virtual std::vector<Check> plan(const Course& course) const = 0;
  // Gives a verdict to each of those checks that is in `result`; the rubric has removed some.
  virtual void run_checks(const GradingContext& context, Result& result) const = 0;
  // What a handout needs, besides the starter files, for students to test their work with `make`.
  virtual Files handout_tests(const Course& /*course*/) const { return {}; }

 private:
  AssignmentData data_;
  Interface interface_;
};

}  // namespace buddylab
