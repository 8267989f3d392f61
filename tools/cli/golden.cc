#include <iostream>
#include <memory>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/model/model.h"
#include "golden/replay/run.h"
#include "golden/replay/variants.h"
#include "golden/trace/trace.h"
#include "golden/transcript/cases.h"
#include "golden/transcript/goldens.h"
#include "support/text/text.h"
#include "tools/assignments/registry.h"
#include "tools/cli/command.h"
#include "tools/cli/replay_options.h"
#include "tools/engines/traces/five_functions/trace_assignment.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"

namespace buddylab {
namespace {

struct GoldenArguments : ReplayArguments {
  bool update = false;
};

ExitStatus run_golden(const GoldenArguments& args) {
  const Course course = load_course_settings(args.course, assignments());
  std::vector<Case> cases = parse_cases(course.files, course.origin);
  const auto compare_with = [&](const TraceRunner& runner, const Rules& rules) {
    return (args.update ? update_goldens : check_goldens)(cases, runner, rules, std::cout)
               ? kPassed
               : kFailed;
  };
  if (!args.has_submission()) {
    if (const std::optional<Rules> rules = args.changed_rules(course))
      return compare_with([&](const Trace& trace) { return run_by_rules(trace, *rules); }, *rules);
    const Variant& variant = args.chosen_variant(course);
    return compare_with(
        [&](const Trace& trace) { return run_in_process(trace, variant.functions); },
        {find_model(variant.rules), course.rubric.whitespace});
  }
  const BuiltSubmission built(args, course);
  std::erase_if(cases, [&](const Case& test) {
    const Check check{.name = printable(test.name), .group = group_of(test, course.rubric)};
    return !*course.rubric.rule_for(check).enabled;
  });
  return compare_with(
      [&](const Trace& trace) { return run_and_judge(built.program, trace, built.rules).run; },
      built.rules);
}

}  // namespace

Command golden_command() {
  const auto args = std::make_shared<GoldenArguments>();
  return {"golden",
          "Compare the transcripts of a suite with its expected files",
          {{"DIR", "A folder of NAME.trace and NAME.expected files", &args->course.suite},
           args->variant_option(),
           args->submission_option(),
           {"--update", "Rewrite the expected files instead", &args->update},
           args->assignment_option(),
           args->unconfined_option()},
          [args] { return run_golden(*args); }};
}

}  // namespace buddylab
