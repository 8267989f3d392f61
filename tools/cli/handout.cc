#include <iostream>

#include "support/files.h"
#include "support/text.h"
#include "tools/assignments/registry.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/handout/handout.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {

Command handout_command() {
  struct Arguments : GradingArguments {
    std::string out;
  };
  const auto args = std::make_shared<Arguments>();
  return {"handout",
          "Write what students get: the task, a starter file and the public tests",
          {{.usage = "--out DIR",
            .help = "A new or empty folder",
            .value = &args->out,
            .required = true},
           args->assignment_option(),
           args->suite_option()},
          [args] {
            const Course course = load_course(args->course, assignments());
            require_sound_adapter(course, Sandbox(true));
            const Files handout = make_handout(course);
            write_new_folder(args->out, handout);
            std::cout << "Wrote " << counted(handout.size(), "file") << ". Students start at "
                      << printable(args->out) << "/README.md\n";
            return kPassed;
          }};
}

}  // namespace buddylab
