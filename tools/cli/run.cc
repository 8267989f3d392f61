#include <iostream>

#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/replay/variants.h"
#include "golden/trace/rep_parser.h"
#include "golden/trace/trace.h"
#include "golden/transcript/transcript.h"
#include "support/error.h"
#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/assignments/registry.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/cli/replay_options.h"
#include "tools/compare/heap_map.h"
#include "tools/engines/traces/five_functions/trace_assignment.h"
#include "tools/engines/traces/own_output.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

struct RunArguments : ReplayArguments {
  std::string trace;
  bool map = false;
};

ExitStatus print_failures(const Result& result) {
  for (const Check& check : result.checks) {
    if (check.verdict != Verdict::kFail) continue;
    std::cout << "\nFAIL " << check.name << "\n" << render_failure(check, {wants_colour(), true});
  }
  return exit_status(result);
}

// Where placement is free there is no transcript to print, so the trace is graded as the one check.
ExitStatus run_on_adapted(const RunArguments& args, Course course, const Trace& trace) {
  course.cases = {{"basic/replayed", trace}};
  course.rubric.groups["basic"] = 1;
  course.checks = whole_plan(course).checks;
  std::erase_if(course.checks, [](const CheckSpec& check) {
    return check.group != "build" && name_in_part(check) != "basic/replayed";
  });
  course.unmarked.clear();
  GradeOptions options = args.grade_options();
  options.may_grade_one_file = true;
  options.on_output = [](const std::string& output) { std::cout << printable(output); };
  const Result result = grade_path(course, args.submission, args.allow_unconfined, options);
  if (result.status == Status::kGraderError) throw std::runtime_error(result.message);
  if (exit_status(result) == kPassed) std::cout << "Every call went right.\n";
  return print_failures(result);
}

ExitStatus run_submission(const RunArguments& args, const Trace& trace) {
  if (args.map) throw InputError("--map needs a built-in variant, not --submission");
  const Course course = load_course_settings(args.students_course(), assignments());
  if (course.assignment->interface().adapter) return run_on_adapted(args, course, trace);
  const BuiltSubmission built(args, course);
  const JudgedRun judged = run_and_judge(built.program, trace, built.rules);
  std::cout << printable(transcript_with_own_output(built.program, trace, judged.run));
  if (judged.fault)
    std::cout << printable("\n" + trace.source + ": " + describe(trace, *judged.fault) + "\n");
  return print_failures(as_trace_assignment(course).check_one_trace(course, built.program, trace,
                                                                    args.grade_options()));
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
            const std::string extension = extension_of(args->trace);
            const Trace trace = extension == ".script" || extension == ".rep" || extension == ".in"
                                    ? read_trace_or_rep(args->trace)
                                    : read_trace(args->trace);
            if (args->has_submission()) return run_submission(*args, trace);
            const Course course = load_course_settings(args->course, assignments());
            if (const std::optional<Rules> rules = args->changed_rules(course);
                rules && !args->map) {
              std::cout << transcript(trace, run_by_rules(trace, *rules));
              return kPassed;
            }
            const Variant& variant = args->chosen_variant(course);
            std::cout << (args->map ? transcript_with_maps(trace, variant)
                                    : transcript(trace, run_in_process(trace, variant.functions)));
            return kPassed;
          }};
}

}  // namespace buddylab
