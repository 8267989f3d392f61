#include "golden/golden.h"

#include <iostream>

#include "tools/cli/subject.h"

namespace buddylab {

Command golden_command() {
  struct Arguments : SubjectArguments {
    bool update = false;
  };
  const auto args = std::make_shared<Arguments>();
  return {
      "golden",
      "Compare the transcripts of a suite with its expected files",
      {{"DIR", "A folder of NAME.trace and NAME.expected files", &args->course.suite},
       args->variant_option(),
       args->submission_option(),
       {"--update", "Rewrite the expected files instead", &args->update},
       args->assignment_option(),
       args->unconfined_option()},
      [args] {
        auto cases = parse_cases(read_suite_files(args->course.suite), args->course.suite);
        const auto compare = [&](const Runner& runner, const Rules& rules) {
          return (args->update ? update_goldens : check_goldens)(cases, runner, rules, std::cout)
                     ? kPassed
                     : kFailed;
        };
        if (args->has_submission()) {
          const Subject subject(*args);
          std::erase_if(cases, [&](const Case& test) {
            return !*subject.course.rubric
                         .rule_for({.name = test.name, .group = folder_of(test.name)})
                         .enabled;
          });
          return compare(
              [&](const Trace& trace) {
                return try_trace(subject.program, trace, subject.rules).run;
              },
              subject.rules);
        }
        const Variant& variant = args->chosen_variant();
        return compare([&](const Trace& trace) { return run_here(trace, variant.functions); },
                       {find_model(variant.rules), load_rubric(args->course).rubric.whitespace});
      }};
}

}  // namespace buddylab
