#include <iostream>

#include "tools/assignments/registry.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/doctor/doctor.h"
#include "tools/grader/course.h"

namespace buddylab {

Command doctor_command() {
  const auto args = std::make_shared<GradingArguments>();
  return {
      "doctor",
      "Say what this machine lacks for grading, and grade known answers",
      {args->assignment_option(), args->suite_option(), args->jobs_option(),
       args->unconfined_option()},
      [args] {
        const bool is_ready = examine_machine(
            args->course_with_warnings(), load_course({.assignment = "buddy"}, assignments()),
            args->allow_unconfined, args->grade_options(), std::cout);
        std::cout << (is_ready ? "This machine can grade.\n" : "This machine CANNOT grade yet.\n");
        return is_ready ? kPassed : kOurFault;
      }};
}

}  // namespace buddylab
