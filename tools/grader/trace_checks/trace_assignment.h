#pragma once

#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/model/model.h"
#include "golden/trace/random.h"
#include "golden/trace/trace.h"
#include "golden/transcript/cases.h"
#include "support/files.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric.h"
#include "tools/grader/run/runner.h"
#include "tools/grader/trace_checks/student_tests.h"
#include "tools/grader/trace_checks/sweeps.h"
#include "tools/submission/program.h"

namespace buddylab {

// An assignment for the five functions of virtual_alloc.h. It is marked by running traces on the
// submission and on a model, which must agree on where every block goes.
class TraceAssignment final : public Assignment {
 public:
  // All that differs between such assignments, besides their data.
  struct Definition {
    ModelFactory model;
    std::span<const RandomKind> random_kinds;  // Each is a check of the `random` group.
    SweepSettings sweeps;
    Diagnoses diagnoses;
  };

  // What a course's rubric has changed in the task.
  struct Task {
    Conventions conventions;
    InfoFormat info;
    bool allows_globals = false;
    bool marks_footprint = true;
  };

  TraceAssignment(AssignmentData data, const Definition& definition, const Task& task);

  std::vector<Case> read_cases(const Files& files, const std::string& folder) const override;
  std::vector<Check> plan(const Course& course) const override;
  void run_checks(const GradingContext& context, Result& result) const override;
  Files handout_tests(const Course& course) const override;

  const Definition& definition() const { return definition_; }
  Rules rules(const Rubric& rubric) const {
    return {.model = definition_.model, .whitespace = rubric.whitespace, .info = info_};
  }
  // The rules as they are if no rubric changes them, which the built-in allocators keep.
  Rules usual_rules() const { return {{definition_.model.make}}; }
  bool has_usual_rules() const {
    return definition_.model.conventions == Conventions() && info_ == InfoFormat();
  }

  // Checks one trace as grading would, memory checks included. This is how a reproducer is
  // replayed. `judged` is the run of `trace`. The result has only the checks that were run, and
  // no marks.
  Result check_one_trace(const Course& course, const Program& program, const Trace& trace,
                         const JudgedRun& judged, const GradeOptions& options) const;

 private:
  // These are made on first use, so only once for a class.
  const std::vector<Sweep>& sweeps() const;
  const std::vector<Trace>& samples() const;

  Definition definition_;
  InfoFormat info_;
  mutable std::once_flag made_sweeps_;
  mutable std::once_flag made_samples_;
  mutable std::vector<Sweep> sweeps_;
  mutable std::vector<Trace> samples_;
  mutable StudentTests student_tests_;  // It keeps the programs that it has built.
};

// Throws InputError if the course's assignment is of another kind.
const TraceAssignment& as_trace_assignment(const Course& course);

// The group of a trace's check. It is the trace's top folder if the rubric has such a group.
// Otherwise it is the first of these that applies: `sbrk` if the trace sets a limit, `realloc` or
// `free` if it makes that call, and `malloc`.
std::string group_of(const Case& test, const Rubric& rubric);

}  // namespace buddylab
