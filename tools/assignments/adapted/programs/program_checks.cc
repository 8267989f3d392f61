#include "tools/assignments/adapted/programs/program_checks.h"

#include <algorithm>

#include "support/error.h"
#include "support/parallel.h"
#include "support/paths.h"
#include "support/text.h"
#include "tools/assignments/adapted/cases.h"
#include "tools/assignments/adapted/embedded.h"
#include "tools/assignments/adapted/programs/program_run.h"
#include "tools/grader/blame/lines.h"
#include "tools/grader/explain/causes.h"
#include "tools/submission/build_error.h"
#include "tools/submission/c_tokens.h"
#include "tools/submission/compiler_messages.h"
#include "tools/submission/object.h"

namespace buddylab {
namespace {

// One of the assignment's functions that a test program calls and the submission lacks, or nullptr.
const std::string* missing_function(const Definition& definition, const Program& program,
                                    const std::string& code) {
  const std::vector<std::string_view> tokens = c_tokens(code);
  const auto found =
      std::ranges::find_if(definition.other_functions, [&](const std::string& function) {
        return std::ranges::count(tokens, function) > 0 &&
               !any_defines(program.objects(), function, program.interface());
      });
  return found == definition.other_functions.end() ? nullptr : &*found;
}

void build_and_run(const Definition& definition, const GradingContext& context, ProgramRun& run) {
  const Program& program = context.program;
  Check& check = *run.check;
  const std::string name = name_of(run.test->file);
  if (const std::string* const function =
          missing_function(definition, program, run.expectations.code())) {
    if (!context.course.rubric.gives_weight_to(check))
      return check.leave_out(*function + " is an extra, and is not defined.");
    check.fail("The submission does not define " + *function + ".");
    Cause{"missing-" + *function, *function + " is missing"}.write_to(check);
    return blame_function(check.lines, program, definition.functions.malloc,
                          "The other functions are defined here.");
  }
  try {
    run.program = std::make_unique<TestProgram>(program, name, run.expectations.code(),
                                                adapted_files().at("program_driver.o"));
  } catch (const BuildError& error) {
    if (const std::string own =
            errors_without_submission(program, run.test->trace.source, run.expectations.code());
        !own.empty())
      throw SuiteError(own + "\nThe mistake is in the test program, and not in the submission.");
    check.fail(error.what());
    Cause{"test-does-not-build", "A test program cannot be built with it",
          "It compiles with the course's own headers."}
        .write_to(check);
    for (const SourceLine& line : error_lines(error.what()))
      blame(check.lines, program.sources(), line, "The build stopped at an error here.");
    return;
  }
  const DriverExit result =
      run.program->run(definition.program_seconds * (run.expectations.is_slow() ? 2 : 1));
  run.ending = result.ending;
  run.mismatch = run.expectations.judge(result.printed, result.ending);
  run.mismatch ? check.fail(run.mismatch->message) : check.pass();
}

}  // namespace

std::vector<Check> program_checks(const Course& course) {
  std::vector<Check> checks;
  for (const Case& test : course.cases) {
    if (test.program)
      checks.push_back({.name = printable(test.name),
                        .group = group_by_folder(test.name, course.rubric, "programs"),
                        .description = printable(test.trace.description)});
  }
  return checks;
}

void run_program_checks(const Definition& definition, const GradingContext& context,
                        Result& result) {
  std::vector<ProgramRun> runs;
  for (const Case& test : context.course.cases) {
    if (Check* const check = test.program ? result.find(printable(test.name)) : nullptr)
      runs.push_back({check, &test, Expectations(*test.program, test.trace.source)});
  }
  if (runs.size() > 2) precompile_header(context.program);
  parallel_for(runs.size(), context.options.jobs,
               [&](std::size_t i) { build_and_run(definition, context, runs[i]); });
  explain_programs(definition, context.program, context.options.jobs, runs);
  if (std::ranges::any_of(
          runs, [](const ProgramRun& run) { return run.check->cause == "test-does-not-build"; }))
    result.doubts.emplace_back(
        "A test program could not be built with the submission, and was counted as failed.");
}

}  // namespace buddylab
