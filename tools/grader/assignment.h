#pragma once

#include <utility>
#include <vector>

#include "golden/transcript/cases.h"
#include "support/files.h"
#include "tools/grader/result.h"
#include "tools/submission/interface.h"
#include "tools/submission/program.h"
#include "tools/submission/submission.h"

namespace buddylab {

struct GradeOptions {
  bool quick = false;
  unsigned jobs = 1;  // How many processes may run at once.
  // If students hand in several allocators, and one source file is named, score only that one.
  bool may_grade_one_file = false;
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
  std::string weights;     // Those of single checks, as a rubric that rubric.toml builds on.
  Files starter;           // The files that students start from.
  Files wrong_allocators;  // Faulty allocators that students' own traces should expose.
  std::string name;        // Only of an assignment that an assignment.toml defines.
};

// One allocator of a submission, and how it is to be built.
struct Part {
  std::string name;  // Empty if the assignment has only one.
  Submission submission;
  Interface interface;
};

// One kind of coursework. Loading, building, the `build` and `rules` groups, scoring and reports
// are the same for every assignment. A subclass supplies the part that differs: which checks there
// are, and how to run them.
class Assignment {
 public:
  Assignment(AssignmentData data, Interface interface)
      : data_(std::move(data)), interface_(std::move(interface)) {}
  virtual ~Assignment() = default;

  const AssignmentData& data() const { return data_; }
  const Interface& interface() const { return interface_; }

  // The names of the allocators that each student hands in. Each has all of the checks.
  virtual std::vector<std::string> part_names() const { return {""}; }
  // The part of a submission that has this name. Throws BuildError if there is none.
  virtual Part part_of(const Submission& submission, const std::string& name) const {
    return {name, submission, interface_};
  }
  // Reads the traces among a suite's files, which came from `folder`. Throws InputError.
  virtual std::vector<Case> read_cases(const Files& files, const std::string& folder) const {
    return parse_cases(files, folder);
  }
  // The Debian packages that grading needs.
  virtual std::vector<std::string> packages() const { return {"g++", "valgrind"}; }

  // Lists the assignment's checks, each with a name, a group and a description. Throws InputError
  // if the suite is faulty.
  virtual std::vector<Check> plan(const Course& course) const = 0;
  // Runs the planned checks and records their verdicts in `result`. Checks that the rubric has
  // switched off are missing from `result`, and are not run.
  virtual void run_checks(const GradingContext& context, Result& result) const = 0;
  // What a handout needs, besides the starter files, for students to test their work with `make`.
  virtual Files handout_tests(const Course& /*course*/) const { return {}; }

 private:
  AssignmentData data_;
  Interface interface_;
};

}  // namespace buddylab
