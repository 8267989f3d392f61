#include <iostream>
#include <optional>

#include "tools/assignments/registry.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/grader/course.h"
#include "tools/readiness/readiness.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/find/submission.h"

namespace buddylab {

Command check_command() {
  struct Arguments : GradingArguments {
    std::string solution;
  };
  const auto args = std::make_shared<Arguments>();
  return {"check",
          "Say whether a suite is ready to hand out",
          {{"SUITE", "The suite's folder", &args->course.suite},
           {"--solution PATH", "A solution that should get full marks; by default SUITE/solution",
            &args->solution},
           args->assignment_option(),
           args->quick_option(),
           args->jobs_option(),
           args->unconfined_option()},
          [args] {
            const Course course = load_course(args->course, assignments());
            if (args->solution.empty() && !course.solution.empty()) {
              const std::string& path = course.solution.begin()->first;
              args->solution = course.origin + "/" + path.substr(0, path.find('/'));
            }
            std::optional<Submission> solution;
            if (!args->solution.empty())
              solution = load_submission(args->solution, course.assignment->interface());
            const bool is_ready = examine_suite(course, solution, Sandbox(args->allow_unconfined),
                                                args->grade_options(), std::cout);
            std::cout << (is_ready ? "This suite is ready.\n" : "This suite is NOT ready yet.\n");
            return is_ready ? kPassed : kFailed;
          }};
}

}  // namespace buddylab
