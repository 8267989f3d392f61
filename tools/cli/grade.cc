#include "tools/grader/grade.h"

#include <iostream>

#include "tools/cli/grading_options.h"
#include "tools/grader/score.h"
#include "tools/report/formats.h"

namespace buddylab {

Command grade_command() {
  struct Arguments : GradingArguments {
    std::string path;
    std::string format = "text";
    std::string reproducers;
    bool verbose = false;
    bool disclose_all = false;
  };
  const auto args = std::make_shared<Arguments>();
  return {"grade",
          "Grade one submission",
          {{"PATH", "A source file, a folder, or a zip or tar archive", &args->path},
           args->assignment_option(),
           args->suite_option(),
           args->seed_option(),
           args->quick_option(),
           {"--format F", "The form of the report", &args->format, format_names()},
           {"--verbose", "Show every failure in full", &args->verbose},
           {"--reproducers DIR", "Also write each failure's shortest trace to this folder",
            &args->reproducers},
           {"--disclose-all", "Also show what the rubric hides from students", &args->disclose_all},
           args->jobs_option(),
           args->unconfined_option()},
          [args] {
            Result result = grade_path(load_course(args->course), args->path,
                                       args->allow_unconfined, args->grade_options());
            const ExitStatus status = exit_status(result);
            if (!args->disclose_all) result = disclose(std::move(result));
            std::cout << render(result, args->format, {wants_colour(), args->verbose});
            if (!args->reproducers.empty())
              write_files(args->reproducers, reproducer_files(result));
            return status;
          }};
}

}  // namespace buddylab
