#include <iostream>

#include "support/text/text.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/package/bundle.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {

Command package_command() {
  struct Arguments : GradingArguments {
    std::string platform;
    std::string out;
  };
  const auto args = std::make_shared<Arguments>();
  return {"package",
          "Write the autograder bundle that a course platform runs",
          {{"PLATFORM", "The platform", &args->platform, platform_names()},
           {.usage = "--out FILE",
            .help = "The archive to write",
            .value = &args->out,
            .required = true},
           args->assignment_option(),
           args->suite_option(),
           args->seed_option()},
          [args] {
            const Course course = args->course_with_warnings();
            require_sound_adapter(course, Sandbox(true));
            const auto written = write_bundle(course, args->platform, args->out);
            std::cout << printable("Wrote " + join(written, ", ")) << ". "
                      << printable(advice_for(course, args->platform));
            return kPassed;
          }};
}

}  // namespace buddylab
