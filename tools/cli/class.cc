#include <iostream>

#include "support/error.h"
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
        "Bulk downloads, or folders with a folder or archive for each student; a later one counts "
        "over an earlier",
        &args->inputs},
       {.usage = "--out DIR",
        .help = "Where grades.csv and the reports go",
        .value = &args->out,
        .required = true},
       args->assignment_option(),
       args->suite_option(),
       args->seed_option(),
       args->quick_option(),
       {"--gradebook FILE", "A platform's export, to fill in as DIR/gradebook.csv",
        &args->gradebook},
       {"--marks FILE", "Manual marks, lateness and overrides; DIR/marks.csv is ready to fill in",
        &args->marks},
       {"--id-column NAME", "The gradebook's column of ids", &args->gradebook_options.id_column},
       {"--grade-column NAME", "The gradebook's column to fill in",
        &args->gradebook_options.grade_column},
       {"--comment-column NAME", "The gradebook's column for comments",
        &args->gradebook_options.comment_column},
       {"--out-of N", "The maximum of the gradebook's column, if the file does not make it clear",
        &args->gradebook_options.out_of},
       {"--fill-over TEXT", "Count a cell that says this, such as -, as empty; may be repeated",
        &args->gradebook_options.blank_words},
       {"--encoding NAME", "The spreadsheets' encoding, such as CP932, if they are not Unicode",
        &args->gradebook_options.code_page},
       args->jobs_option(),
       args->unconfined_option()},
      [args] {
        args->options = args->grade_options();
        args->progress = Progress("students");
        const Course course = load_course(args->course, assignments());
        const ClassOutcome outcome = grade_class(course, Sandbox(args->allow_unconfined), *args);
        std::cout << outcome.text << std::flush;
        if (!outcome.fits_gradebook)
          throw InputError(args->gradebook +
                           ": none of its rows was filled in, because none matches a submission "
                           "for certain. Is it this assignment's, and is --id-column right?");
        return kPassed;
      }};
}

}  // namespace buddylab
