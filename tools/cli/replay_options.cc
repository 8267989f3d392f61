#include "tools/cli/replay_options.h"

#include "golden/judge/ideal_heap.h"
#include "golden/replay/variants.h"
#include "support/error.h"
#include "tools/cli/command.h"
#include "tools/engines/traces/five_functions/trace_assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/submission/find/submission.h"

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
  if (variant.empty() && settings.assignment->interface().adapter)
    throw InputError(settings.assignment_name() +
                     " has no built-in allocator; name one with --submission or --variant");
  return find_variant(variant.empty() ? settings.assignment_name() : variant);
}

std::optional<Rules> ReplayArguments::changed_rules(const Course& settings) const {
  const auto* const assignment = dynamic_cast<const TraceAssignment*>(settings.assignment.get());
  if (!variant.empty() || assignment == nullptr || assignment->has_usual_rules())
    return std::nullopt;
  return assignment->rules(settings.rubric);
}

Run run_by_rules(const Trace& trace, const Rules& rules) {
  const std::optional<Run> run = ideal_run(trace, rules.model, rules.info);
  if (!run) throw InputError(trace.source + ": the rules say nothing about a heap of these sizes");
  return *run;
}

BuiltSubmission::BuiltSubmission(const ReplayArguments& args, const Course& course)
    : rules(as_trace_assignment(course).rules(course.rubric)),
      sandbox(args.allow_unconfined),
      program(build_for(course, load_submission(args.submission, course.assignment->interface()),
                        sandbox)) {}

}  // namespace buddylab
