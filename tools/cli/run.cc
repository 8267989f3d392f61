#include "golden/run.h"

#include <iostream>

#include "golden/error.h"
#include "golden/text.h"
#include "tools/cli/subject.h"
#include "tools/compare/heap_map.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

struct RunArguments : SubjectArguments {
  std::string trace;
  bool map = false;
};

ExitStatus run_submission(const RunArguments& args, const Trace& trace) {
  if (args.map) throw InputError("--map needs a built-in variant, not --submission");
  const Subject subject(args);
  const Trial trial = try_trace(subject.program, trace, subject.rules);
  std::cout << printable(transcript(trace, trial.run));
  if (trial.fault)
    std::cout << printable("\n" + trace.source + ": " + describe(trace, *trial.fault) + "\n");
  const Result result =
      as_trace_assignment(subject.course)
          .examine_one(subject.course, subject.program, trace, trial, args.grade_options());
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
            const Variant& variant = args->chosen_variant();
            std::cout << (args->map ? transcript_with_maps(trace, variant)
                                    : transcript(trace, run_here(trace, variant.functions)));
            return kPassed;
          }};
}

}  // namespace buddylab
