#include "tools/grader/missing_function.h"

#include "tools/grader/course.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/lines.h"
#include "tools/submission/build/program.h"

namespace buddylab {

std::optional<Outcome> outcome_if_missing(const std::vector<std::string>& functions,
                                          const CheckSpec& check, const Grading& grading) {
  const Program& program = grading.program;
  for (const std::string& function : functions) {
    if (program.has_function(function)) continue;
    if (!grading.course.rubric.gives_weight_to(check))
      return Outcome::left_out(function + " is an extra, and is not defined.");
    return Outcome::failed({.observed = "The submission does not define " + function + ".",
                            .cause = cause_about("missing-{}", function),
                            .lines = line_of_function(program, program.interface().roles.malloc,
                                                      "The other functions are defined here.")});
  }
  return std::nullopt;
}

}  // namespace buddylab
