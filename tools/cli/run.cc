#include <iostream>

#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/replay/variants.h"
#include "golden/trace/trace.h"
#include "golden/transcript/transcript.h"
#include "support/error.h"
#include "support/text.h"
#include "tools/assignments/registry.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/cli/replay_options.h"
#include "tools/compare/heap_map.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/grader/run/runner.h"
#include "tools/grader/trace_checks/trace_assignment.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

struct RunArguments : ReplayArguments {
  std::string trace;
  bool map = false;
};

ExitStatus run_submission(const RunArguments& args, const Trace& trace) {
  if (args.map) throw InputError("--map needs a built-in variant, not --submission");
  const Course course = load_course_settings(args.course, assignments());
  const BuiltSubmission built(args, course);
  const JudgedRun judged = run_and_judge(built.program, trace, built.rules);
  std::cout << printable(transcript(trace, judged.run));
  if (judged.fault)
    std::cout << printable("\n" + trace.source + ": " + describe(trace, *judged.fault) + "\n");
  const Result result = as_trace_assignment(course).check_one_trace(course, built.program, trace,
                                                                    judged, args.grade_options());
  for (const Check& check : result.checks) {
    if (check.verdict != Verdict::kFail) continue;
    std::cout << "\nFAIL " << check.name << "\n" << render_failure(check, {wants_colour(), true});
  }
  return exit_status(result);
}

}  // namespace

Command run_command() {
  const auto args = std::make_shared<RunArguments>();
  return {"run",
          "Print the transcript of a trace; with a submission, also judge it",
          {{"TRACE", "The trace to replay", &args->trace},
           args->variant_option(),
           {"--map", "Draw the heap after each step: # is used, . is free", &args->map},
           args->submission_option(),
           args->assignment_option(),
           args->suite_option(),
           {"--quick", "Leave out the memory checks of a submission", &args->quick},
           args->unconfined_option()},
          [args] {
            const Trace trace = read_trace(args->trace);
            if (args->has_submission()) return run_submission(*args, trace);
            const Variant& variant =
                args->chosen_variant(load_course_settings(args->course, assignments()));
            std::cout << (args->map ? transcript_with_maps(trace, variant)
                                    : transcript(trace, run_in_process(trace, variant.functions)));
            return kPassed;
          }};
}

}  // namespace buddylab
