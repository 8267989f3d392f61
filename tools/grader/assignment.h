#pragma once

#include <string>
#include <utility>
#include <vector>

#include "golden/transcript/cases.h"
#include "support/files/files.h"
#include "tools/grader/check_spec.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/find/submission.h"
#include "tools/submission/interface.h"

namespace buddylab {

struct Course;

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
  Submission submission;
  Interface interface;
  std::string note;   // For the report, on how it is built.
  std::string doubt;  // Why a person should look at its mark, if one should.
  bool is_edition_guessed =
      false;  // The assignment has several, which are built in different ways.
};

// One kind of coursework. A subclass only declares its checks. Building, the `build` and `rules`
// groups, scheduling, findings, scoring and reports are the same for every assignment.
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
  virtual Part part_of(const Submission& submission, const std::string& /*name*/) const {
    return {submission, interface_};
  }
  // Reads the traces among a suite's files, which came from `folder`. Throws InputError.
  virtual std::vector<Case> read_cases(const Files& files, const std::string& folder) const {
    return parse_cases(files, folder);
  }
  // The Debian packages that grading needs.
  virtual std::vector<std::string> packages() const { return {"g++", "valgrind"}; }

  // Declares every check, also those that the rubric switches off. Their functions may refer to the
  // assignment, but not to `course`. Throws InputError if the suite is faulty.
  virtual Plan plan(const Course& course) const = 0;

  // Makes in advance what every student's grading would otherwise make for itself.
  virtual void prepare_for_class(const Course& /*course*/, const Sandbox& /*sandbox*/,
                                 unsigned /*jobs*/) const {}
  // What a handout needs, besides the starter files, for students to test their work with `make`.
  virtual Files handout_tests(const Course& /*course*/) const { return {}; }

 private:
  AssignmentData data_;
  Interface interface_;
};

}  // namespace buddylab
