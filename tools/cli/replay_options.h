#pragma once

#include "golden/judge/judge.h"
#include "golden/replay/variants.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/grader/course.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/build/program.h"

namespace buddylab {

// For the commands that replay traces on either a built-in variant or a submission.
struct ReplayArguments : GradingArguments {
  std::string variant;
  std::string submission;

  Option variant_option();
  Option submission_option();

  // Whether --submission was given. Throws InputError if --variant was given as well.
  bool has_submission() const;
  // The variant that --variant names, or else the one with the assignment's name.
  const Variant& chosen_variant(const Course& settings) const;
  // The course's rules, if they are to stand in for a variant: none was named, and the rubric has
  // changed the task, so that none would keep them.
  std::optional<Rules> changed_rules(const Course& settings) const;
};

// The run that the rules themselves give. Throws InputError if they define no such heap.
Run run_by_rules(const Trace& trace, const Rules& rules);

// A submission, built and ready for traces. Throws BuildError.
struct BuiltSubmission {
  BuiltSubmission(const ReplayArguments& args, const Course& course);
  Rules rules;
  Sandbox sandbox;
  Program program;
};

}  // namespace buddylab
