#include <iostream>

#include "support/files/files.h"
#include "support/text/text.h"
#include "tools/assignments/registry.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/grader/course.h"

namespace buddylab {

Command suite_command() {
  struct Arguments : GradingArguments {
    std::string out;
  };
  const auto args = std::make_shared<Arguments>();
  return {
      "suite",
      "Write out a built-in suite, as the start of a course's own",
      {{.usage = "--out DIR",
        .help = "A new or empty folder",
        .value = &args->out,
        .required = true},
       args->assignment_option()},
      [args] {
        write_new_folder(
            args->out, load_course_settings(args->course, assignments()).assignment->data().suite);
        std::cout << printable("Edit " + args->out + "/rubric.toml, add traces, and pass --suite " +
                               args->out + "\n");
        return kPassed;
      }};
}

}  // namespace buddylab
