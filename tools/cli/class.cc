#include <iostream>

#include "support/progress.h"
#include "tools/assignments/registry.h"
#include "tools/classroom/classroom.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/grader/course.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {

Command class_command() {
  struct Arguments : GradingArguments, ClassRequest {};
  const auto args = std::make_shared<Arguments>();
  return {
      "class",
      "Grade a whole class",
      {{"INPUT",
        "A platform's bulk download, or a folder with a folder or archive for each student",
        &args->input},
       {.usage = "--out DIR",
        .help = "Where grades.csv and the reports go",
        .value = &args->out,
        .required = true},
       args->assignment_option(),
       args->suite_option(),
       args->seed_option(),
       args->quick_option(),
       {"--gradebook FILE", "A Canvas or Moodle export, to fill in as DIR/gradebook.csv",
        &args->gradebook},
       {"--id-column NAME", "The gradebook's column of ids", &args->gradebook_options.id_column},
       {"--grade-column NAME", "The gradebook's column to fill in",
        &args->gradebook_options.grade_column},
       {"--encoding NAME", "The gradebook's encoding, such as CP932, if it is not Unicode",
        &args->gradebook_options.code_page},
       args->jobs_option(),
       args->unconfined_option()},
      [args] {
        args->options = args->grade_options();
        args->progress = Progress("students");
        const Course course = load_course(args->course, assignments());
        for (const std::string& note : grade_class(course, Sandbox(args->allow_unconfined), *args))
          std::cout << note << '\n';
        return kPassed;
      }};
}

}  // namespace buddylab
