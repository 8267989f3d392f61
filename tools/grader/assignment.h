#pragma once

#include <span>
#include <string>
#include <vector>

#include "golden/files.h"
#include "golden/suite.h"
#include "tools/grader/compile/program.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric.h"

namespace buddylab {

struct Course;

struct GradeOptions {
  bool quick = false;
  unsigned jobs = 1;
};

// What an assignment's checks have to work with.
struct Examination {
  const Course& course;
  const Submission& submission;
  const Program& program;
  const Sandbox& sandbox;
  GradeOptions options;
};

// Loading, building, the `build` and `rules` groups, scoring and reports are the same for every
// assignment. This is the rest.
class Assignment {
 public:
  virtual ~Assignment() = default;

  virtual std::string name() const = 0;
  virtual const Interface& interface() const = 0;
  // Its own suite: rubric.toml, TASK.md, and any traces and expected files.
  virtual Files suite() const = 0;
  // The files that students start from.
  virtual Files starter() const = 0;

  // Its checks, each with a name, a group and a description. Throws InputError for a faulty suite.
  virtual std::vector<Check> plan(const Course& course) const = 0;
  // Gives a verdict to each of those checks that is in `result`; the rubric has removed some.
  virtual void examine(const Examination& examination, Result& result) const = 0;
};

// An assignment as one course sets it.
struct Course {
  const Assignment* assignment = nullptr;
  std::string origin;  // The folder of its suite, unless that is built in.
  Files files;
  Rubric rubric;
  std::vector<Case> cases;
  std::vector<Check> checks;  // Those that are switched on.
};

}  // namespace buddylab
