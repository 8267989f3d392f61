#pragma once

#include "golden/variants.h"
#include "tools/cli/grading_options.h"
#include "tools/grader/traces/trace_assignment.h"

namespace buddylab {

// For the commands that replay traces on either a built-in variant or a submission.
struct SubjectArguments : GradingArguments {
  std::string variant;
  std::string submission;

  Option variant_option();
  Option submission_option();

  // Throws InputError if a variant was named as well.
  bool has_submission() const;
  // The one that was named, or else the assignment's.
  const Variant& chosen_variant() const;
};

// A submission, built and ready for traces. Throws BuildError.
struct Subject {
  explicit Subject(const SubjectArguments& args);

  Course course;
  Rules rules;
  Sandbox sandbox;
  Program program;
};

}  // namespace buddylab
