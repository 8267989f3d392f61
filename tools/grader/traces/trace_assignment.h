#pragma once

#include "tools/grader/assignment.h"
#include "tools/grader/traces/evidence.h"
#include "tools/grader/traces/random.h"

namespace buddylab {

// An assignment for the five functions, marked by running traces beside a model.
class TraceAssignment final : public Assignment {
 public:
  struct Definition {
    std::string name;  // Also that of its model.
    Files suite;
    Files starter;
    std::span<const RandomKind> random = random_kinds();
    Mistakes mistakes;
    Files wrong_allocators;  // For the `tests` group: each source is one, and may use the headers.
  };

  explicit TraceAssignment(Definition definition);

  std::string name() const override { return definition_.name; }
  const Interface& interface() const override { return interface_; }
  Files suite() const override { return definition_.suite; }
  Files starter() const override { return definition_.starter; }
  std::vector<Check> plan(const Course& course) const override;
  void examine(const Examination& examination, Result& result) const override;

  Rules rules(const Rubric& rubric) const { return {find_model(name()), rubric.whitespace}; }

  // One trace as grading would treat it, memory checks included: this is how a reproducer is
  // replayed. The result has only the checks that were run, and no marks.
  Result examine_one(const Course& course, const Program& program, const Trace& trace,
                     const Trial& trial, const GradeOptions& options) const;

 private:
  Definition definition_;
  Interface interface_;
};

// Throws InputError if the course's assignment is of another kind.
const TraceAssignment& as_trace_assignment(const Course& course);

}  // namespace buddylab
