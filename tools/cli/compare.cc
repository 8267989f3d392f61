#include <algorithm>
#include <iostream>

#include "golden/replay/variants.h"
#include "golden/trace/rep_parser.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/error.h"
#include "support/files/files.h"
#include "support/text/text.h"
#include "tools/assignments/registry.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/compare/formats.h"
#include "tools/compare/measure.h"
#include "tools/compare/submissions.h"
#include "tools/engines/traces/five_functions/trace_assignment.h"
#include "tools/grader/grade.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/build/compiler_messages.h"

namespace buddylab {
namespace {

struct CompareArguments : GradingArguments {
  std::vector<std::string> submissions;
  std::vector<std::string> traces;
  std::vector<std::string> variants;
  std::string format = "table";
  std::string out;
  std::optional<std::uint64_t> initial_size;
  std::optional<std::uint64_t> min_size;
};

void set_order(std::uint8_t& order, std::optional<std::uint64_t> given, const std::string& option) {
  if (given > 36) throw InputError(option + " takes N, from 0 to 36, for 2^N bytes");
  order = given.value_or(order);
}

// Adds each submission's figures to the comparison of each trace.
void add_submissions(const CompareArguments& args, const std::vector<Trace>& traces,
                     std::vector<Comparison>& all) {
  Course course = load_course_settings(args.course, assignments());
  const InfoFormat info = course.assignment->interface().adapter
                              ? InfoFormat()
                              : as_trace_assignment(course).rules(course.rubric).info;
  // The built-in variants are optimised, so these are too.
  for (std::vector<std::string>* const flags :
       {&course.rubric.build.c_flags, &course.rubric.build.cxx_flags})
    flags->insert(flags->end(), {"-O2", "-fno-strict-aliasing"});
  course.rubric.build.limits.output_kib = 1 << 14;
  const Sandbox sandbox(args.allow_unconfined);
  for (const std::string& path : args.submissions) {
    const std::string name = printable(path);
    try {
      const Program program =
          build_for(course, load_submission(path, course.assignment->interface()), sandbox);
      for (std::size_t i = 0; i < traces.size(); ++i)
        all[i].results.push_back(measure_submission(name, program, info, traces[i]));
    } catch (const BuildError& error) {
      for (Comparison& comparison : all)
        comparison.results.push_back(
            {.variant = name,
             .outcome = Measurement::Outcome::kGoesWrong,
             .fault = excerpt("it cannot be built: " + first_error_line(error.what()), 200)});
    }
  }
}

ExitStatus run_compare(const CompareArguments& args) {
  std::vector<Variant> chosen;
  for (const std::string& name : args.variants.empty() ? variant_names() : args.variants) {
    chosen.push_back(find_variant(name));
  }
  std::vector<Trace> traces;
  std::vector<Comparison> all;
  for (const std::string& path : args.traces) {
    Trace& trace = traces.emplace_back(read_trace_or_rep(path));
    Step& init = *std::ranges::find(trace.steps, Op::kInit, &Step::op);
    set_order(init.initial_size, args.initial_size, "--initial-size");
    set_order(init.min_size, args.min_size, "--min-size");
    all.push_back(compare(trace, chosen,
                          args.variants.empty() ? SlowVariants::kGiveUp : SlowVariants::kWait));
  }
  if (!args.submissions.empty()) add_submissions(args, traces, all);
  const std::string text = args.format == "csv"    ? comparison_csv(all)
                           : args.format == "json" ? comparison_json(all)
                           : args.format == "html" ? comparison_html(all)
                                                   : comparison_table(all);
  if (args.out.empty()) {
    std::cout << text;
  } else {
    write_file(args.out, text);
  }
  return kPassed;
}

}  // namespace

Command compare_command() {
  const auto args = std::make_shared<CompareArguments>();
  return {
      "compare",
      "Show the variants side by side: heap size, fragmentation and speed",
      {{"TRACE", "Traces, or .rep files of the malloc lab", &args->traces},
       {"--variant V", "Only this one; may be repeated", &args->variants, variant_names()},
       {"--submission PATH", "A student's allocator, beside the variants; may be repeated",
        &args->submissions},
       args->assignment_option(),
       args->suite_option(),
       {"--format F", "How to show it", &args->format, {"table", "text", "csv", "json", "html"}},
       {"--out FILE", "Write here instead of to standard output", &args->out},
       {"--initial-size N", "Use an arena of 2^N bytes, whatever the trace says",
        &args->initial_size},
       {"--min-size N", "Use a smallest block or an alignment of 2^N bytes", &args->min_size},
       args->unconfined_option()},
      [args] { return run_compare(*args); }};
}

}  // namespace buddylab
