#pragma once

#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "golden/judge/info.h"
#include "golden/judge/judge.h"
#include "golden/model/model.h"
#include "golden/trace/random.h"
#include "golden/trace/trace.h"
#include "golden/transcript/cases.h"
#include "support/files/files.h"
#include "tools/engines/traces/explain/diagnoses.h"
#include "tools/engines/traces/five_functions/student_tests.h"
#include "tools/engines/traces/five_functions/sweeps.h"
#include "tools/engines/traces/five_functions/task.h"
#include "tools/engines/traces/trace_check.h"
#include "tools/grader/assignment.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/build/program.h"

namespace buddylab {

// An assignment for the five functions of virtual_alloc.h. It is marked by running traces on the
// submission and on a model, which must agree on where every block goes.
class TraceAssignment final : public Assignment {
 public:
  // All that differs between such assignments, besides their data.
  struct Family {
    ModelFactory model;
    std::span<const RandomKind> random_kinds;  // Each is a check of the `random` group.
    SweepSettings sweeps;
    Diagnosis placement = nullptr;  // For mistakes in choosing, splitting and merging blocks.
    // For mistakes that show only in an unusual arena, such as one of a single block.
    Diagnosis geometry = nullptr;
  };

  TraceAssignment(AssignmentData data, const Family& family, const FiveFunctionTask& task);

  std::vector<Case> read_cases(const Files& files, const std::string& folder) const override;
  Plan plan(const Course& course) const override;
  void prepare_for_class(const Course& course, const Sandbox& sandbox,
                         unsigned jobs) const override;
  Files handout_tests(const Course& course) const override;

  const Family& family() const { return family_; }
  Rules rules(const Rubric& rubric) const {
    return {.model = family_.model, .whitespace = rubric.whitespace, .info = info_};
  }
  // The rules as they are if no rubric changes them, which the built-in allocators keep.
  Rules usual_rules() const { return {{family_.model.make}}; }
  bool has_usual_rules() const {
    return family_.model.conventions == Conventions() && info_ == InfoFormat();
  }

  // Checks one trace as grading would, memory checks included. This is how a reproducer is
  // replayed. The result has only the checks that were run.
  Result check_one_trace(Course course, const Program& program, const Trace& trace,
                         const GradeOptions& options) const;

 private:
  // If `is_tolerant`, a small overrun fails only the memory check that is about it.
  RulesOf rules_of_traces(bool is_tolerant) const;
  const std::vector<Sweep>& sweeps() const;  // They are made on first use.

  Family family_;
  InfoFormat info_;
  mutable std::once_flag made_sweeps_;
  mutable std::vector<Sweep> sweeps_;
  mutable StudentTests student_tests_;  // It keeps the programs that it has built.
};

// Throws InputError if the course's assignment is of another kind.
const TraceAssignment& as_trace_assignment(const Course& course);

// The group of a trace's check. It is the trace's top folder if the rubric has such a group.
// Otherwise it is the first of these that applies: `sbrk` if the trace sets a limit, `realloc` or
// `free` if it makes that call, and `malloc`.
std::string group_of(const Case& test, const Rubric& rubric);

}  // namespace buddylab
