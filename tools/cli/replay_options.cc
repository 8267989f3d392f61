#include "tools/cli/replay_options.h"

#include "golden/replay/variants.h"
#include "support/error.h"
#include "tools/cli/command.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/trace_checks/trace_assignment.h"
#include "tools/submission/submission.h"

namespace buddylab {

Option ReplayArguments::variant_option() {
  return {"--variant V", "A built-in allocator; by default the assignment's, or else buddy",
          &variant, variant_names()};
}

Option ReplayArguments::submission_option() {
  return {"--submission PATH", "A student's allocator, in place of a built-in one", &submission};
}

bool ReplayArguments::has_submission() const {
  if (!variant.empty() && !submission.empty())
    throw InputError("give --variant or --submission, not both");
  return !submission.empty();
}

const Variant& ReplayArguments::chosen_variant(const Course& settings) const {
  return find_variant(variant.empty() ? settings.assignment_name() : variant);
}

BuiltSubmission::BuiltSubmission(const ReplayArguments& args, const Course& course)
    : rules(as_trace_assignment(course).rules(course.rubric)),
      sandbox(args.allow_unconfined),
      program(build_for(course, load_submission(args.submission, course.assignment->interface()),
                        sandbox)) {}

}  // namespace buddylab
