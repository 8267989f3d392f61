#include "tools/cli/subject.h"

#include "golden/error.h"
#include "tools/grader/grade.h"

namespace buddylab {

Option SubjectArguments::variant_option() {
  return {"--variant V", "A built-in allocator; by default the assignment's, or else buddy",
          &variant, variant_names()};
}

Option SubjectArguments::submission_option() {
  return {"--submission PATH", "A student's allocator, in place of a built-in one", &submission};
}

bool SubjectArguments::has_submission() const {
  if (!variant.empty() && !submission.empty())
    throw InputError("give --variant or --submission, not both");
  return !submission.empty();
}

const Variant& SubjectArguments::chosen_variant() const {
  return find_variant(variant.empty() ? load_rubric(course).rubric.assignment : variant);
}

Subject::Subject(const SubjectArguments& args)
    : course(load_rubric(args.course)),
      rules(as_trace_assignment(course).rules(course.rubric)),
      sandbox(args.allow_unconfined),
      program(build_for(course, load_submission(args.submission, course.assignment->interface()),
                        sandbox)) {}

}  // namespace buddylab
