#include <iostream>

#include "support/files/files.h"
#include "support/text/text.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/handout/handout.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/build/build_error.h"

namespace buddylab {
namespace {

void warn_if_starter_fails(const Course& course, Files handout) {
  if (course.assignment->data().starter.empty()) return;
  std::erase_if(handout, [](const auto& file) { return file.first.starts_with("tests/"); });
  try {
    build_for(course, {handout}, Sandbox(true));
  } catch (const BuildError& error) {
    std::cerr << "Warning: the starter does not build with the rubric's flags. Edit it before you "
                 "hand it out.\n"
              << excerpt(error.what(), 2000) << '\n';
  } catch (const std::runtime_error& error) {
    std::cerr << "Warning: the starter could not be tried: " << printable(error.what()) << '\n';
  }
}

}  // namespace

Command handout_command() {
  struct Arguments : GradingArguments {
    std::string out;
  };
  const auto args = std::make_shared<Arguments>();
  return {
      "handout",
      "Write what students get: the task, a starter file and the public tests",
      {{.usage = "--out DIR",
        .help = "A new or empty folder",
        .value = &args->out,
        .required = true},
       args->assignment_option(),
       args->suite_option()},
      [args] {
        const Course course = args->course_with_warnings();
        require_sound_adapter(course, Sandbox(true));
        const Files handout = make_handout(course);
        write_new_folder(args->out, handout);
        std::cout << "Wrote " << counted(handout.size(), "file") << ". Students start at "
                  << printable(args->out) << "/README.md\n"
                  << "For their Dockerfile to work, copy buddylab.deb into .devcontainer/ there.\n";
        warn_if_starter_fails(course, handout);
        return kPassed;
      }};
}

}  // namespace buddylab
