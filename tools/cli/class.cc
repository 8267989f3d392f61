#include <iostream>

#include "tools/classroom/classroom.h"
#include "tools/cli/grading_options.h"
#include "tools/report/progress.h"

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
       {"--id-column NAME", "The gradebook's column of ids", &args->columns.id},
       {"--grade-column NAME", "The gradebook's column to fill in", &args->columns.grade},
       args->jobs_option(),
       args->unconfined_option()},
      [args] {
        args->options = args->grade_options();
        args->progress = Progress("students");
        const Course course = load_course(args->course);
        for (const std::string& note : grade_class(course, Sandbox(args->allow_unconfined), *args))
          std::cout << note << '\n';
        return kPassed;
      }};
}

}  // namespace buddylab
