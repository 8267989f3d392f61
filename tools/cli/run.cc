#include <iostream>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/replay/variants.h"
#include "golden/trace/edit.h"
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
#include "tools/engines/traces/recorder.h"
#include "tools/engines/traces/runner.h"
#include "tools/engines/traces/trace_check.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/history/picture.h"
#include "tools/grader/result.h"
#include "tools/report/heap_page.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostStepsOnPage = 300;

struct RunArguments : ReplayArguments {
  std::string trace;
  std::string format = "text";
  bool map = false;
};

// Collects what there is to show of a trace, and then prints it as text or as a page.
class RunReport {
 public:
  explicit RunReport(const RunArguments& args) : args_(args) {}

  bool is_page() const { return args_.format == "html"; }

  void add_picture(const std::string& part, const Trace& trace, const Recording& recording) {
    HeapPicture& picture = pictures_.emplace_back(part, draw_heap(recording, SIZE_MAX)).second;
    if (trace.steps.size() > kMostStepsOnPage)
      picture.remark += " Only the first " + counted(kMostStepsOnPage, "step") + " are shown.";
  }

  // `run` is the one that was judged.
  void add_submission(const std::string& part, const Program& program, const Trace& trace,
                      const Run& run, const Rules& rules, const Conditions& conditions) {
    if (is_page()) {
      const Trace start = prefix(trace, kMostStepsOnPage);
      const std::optional<Recording> recording = record_accesses(program, start, rules, conditions);
      if (!recording) throw std::runtime_error("the submission cannot be built for recording");
      add_picture(part, trace, *recording);
      sources_.merge(sources_for_pictures(program));
      return;
    }
    const std::vector<std::string> maps =
        args_.map ? maps_of_blocks(recording_of(trace, run, rules, &program))
                  : std::vector<std::string>();
    const std::string text = rules.is_adapted()
                                 ? calls_with_own_output(program, trace, conditions, maps)
                                 : transcript_with_own_output(program, trace, run, maps);
    std::cout << printable((part.empty() || text.empty() ? "" : part + ":\n") + text);
  }

  void add_verdict(const std::string& text) { verdict_ += text; }
  void add_failures(const Result& result, const Trace& trace) {
    for (const Check& check : result.checks) {
      if (check.verdict != Verdict::kFail) continue;
      verdict_ += "\nFAIL " + check.name + "\n";
      if (!check.reproducer.empty() && check.reproducer != format_trace(trace))
        verdict_ +=
            "   Your trace was made simpler, as far as it still goes wrong. This is about the one "
            "below.\n";
      verdict_ += render_failure(check, {!is_page() && wants_colour(), true});
    }
  }

  void print(const std::string& allocator) const {
    std::cout << (is_page() ? render_run_page(name_of(args_.trace) + " on " + allocator, pictures_,
                                              sources_, std::string(trim(verdict_)))
                            : verdict_);
  }

 private:
  const RunArguments& args_;
  std::vector<std::pair<std::string, HeapPicture>> pictures_;
  Files sources_;
  std::string verdict_;
};

// Where placement is free there is no transcript to print, so the trace is graded as the one check.
Result run_on_adapted(const RunArguments& args, Course course, const Trace& trace,
                      RunReport& report) {
  course.cases = {{"basic/replayed", trace}};
  course.rubric.groups["basic"] = 1;
  course.checks = whole_plan(course).checks;
  std::erase_if(course.checks, [](const CheckSpec& check) {
    return check.group != "build" && name_in_part(check) != "basic/replayed";
  });
  course.unmarked.clear();
  GradeOptions options = args.grade_options();
  options.may_grade_one_file = true;
  options.on_check = [&](const Check& check, const Outcome& outcome, const Failure*) {
    if (const TraceRecord* const record = record_of(outcome))
      report.add_submission(check.part, record->explainer->program(), record->traces[0],
                            record->last.run, record->explainer->rules(), record->conditions);
  };
  Result result = grade_path(course, args.submission, args.allow_unconfined, options);
  if (result.status == Status::kGraderError) throw std::runtime_error(result.message);
  if (exit_status(result) == kPassed) report.add_verdict("Every call went right.\n");
  return result;
}

Result run_on_five_functions(const RunArguments& args, const Course& course, const Trace& trace,
                             RunReport& report) {
  const BuiltSubmission built(args, course);
  const JudgedRun judged = run_and_judge(built.program, trace, built.rules);
  report.add_submission("", built.program, trace, judged.run, built.rules, {});
  if (judged.fault)
    report.add_verdict(
        printable("\n" + trace.source + ": " + describe(trace, *judged.fault) + "\n"));
  return as_trace_assignment(course).check_one_trace(course, built.program, trace,
                                                     args.grade_options());
}

void run_on_reference(const RunArguments& args, const Course& course, const Trace& trace,
                      RunReport& report) {
  const Trace start = prefix(trace, kMostStepsOnPage);
  if (const std::optional<Rules> rules = args.changed_rules(course)) {
    if (report.is_page()) {
      report.add_picture("", trace, recording_of(start, run_by_rules(start, *rules), *rules));
      return report.print("the course's rules");
    }
    if (!args.map) {
      std::cout << transcript(trace, run_by_rules(trace, *rules));
      return;
    }
  }
  const Variant& variant = args.chosen_variant(course);
  if (report.is_page()) {
    const bool keeps_bytes = variant.name == "example" || variant.name.ends_with("compact");
    const bool is_buddy = variant.name.starts_with("buddy") || variant.name == "example";
    report.add_picture(
        "", trace,
        record_in_process(variant.functions, is_buddy, keeps_bytes ? 1 : sizeof(void*), start));
    return report.print(std::string(variant.name));
  }
  std::cout << (args.map ? transcript_with_maps(trace, variant)
                         : transcript(trace, run_in_process(trace, variant.functions)));
}

ExitStatus run_trace(const RunArguments& args) {
  const std::string extension = extension_of(args.trace);
  const Trace trace = extension == ".script" || extension == ".rep" || extension == ".in"
                          ? read_trace_or_rep(args.trace)
                          : read_trace(args.trace);
  const bool has_submission = args.has_submission();
  const Course course = load_course_settings(args.students_course(), assignments());
  RunReport report(args);
  if (!has_submission) {
    run_on_reference(args, course, trace, report);
    return kPassed;
  }
  const Result result = course.assignment->interface().adapter
                            ? run_on_adapted(args, course, trace, report)
                            : run_on_five_functions(args, course, trace, report);
  report.add_failures(result, trace);
  report.print(args.submission == "." ? "your allocator" : args.submission);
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
           {"--format F",
            "With html, a page that steps through the heap",
            &args->format,
            {"text", "html"}},
           args->submission_option(),
           args->assignment_option(),
           args->suite_option(),
           {"--quick", "Leave out the memory checks of a submission", &args->quick},
           args->unconfined_option()},
          [args] { return run_trace(*args); }};
}

}  // namespace buddylab
