#include "tools/engines/programs/program_checks.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "golden/replay/ending.h"
#include "golden/transcript/cases.h"
#include "support/error.h"
#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/engines/data/embedded.h"
#include "tools/engines/programs/expectations.h"
#include "tools/engines/programs/program_failure.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/missing_function.h"
#include "tools/grader/outcome.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/build/program.h"
#include "tools/submission/find/c_tokens.h"
#include "tools/submission/run/driver_session.h"
#include "tools/submission/run/test_program.h"

namespace buddylab {
namespace {

// Those of the assignment's other functions that a test program calls.
std::vector<std::string> other_functions_in(const std::string& code, const Definition& definition) {
  const std::vector<std::string_view> tokens = c_tokens(code);
  std::vector<std::string> functions = definition.other_functions;
  std::erase_if(functions, [&](const std::string& function) {
    return std::ranges::count(tokens, unqualified(function)) == 0;
  });
  return functions;
}

// A test program names the course's functions, or the library's that a macro turns into those.
Stage stage_of_program(const std::string& code, const Definition& definition) {
  const std::vector<std::string_view> tokens = c_tokens(code);
  const auto calls = [&](std::string_view usual, const std::string& own) {
    return std::ranges::any_of(tokens, [&](std::string_view token) {
      return token.ends_with(usual) || token == unqualified(own);
    });
  };
  if (calls("realloc", definition.functions.realloc)) return Stage::kRealloc;
  // A container of the C++ library frees what it has allocated.
  return calls("free", definition.functions.free) || calls("allocator", "delete") ? Stage::kFree
                                                                                  : Stage::kMalloc;
}

// Stands for the submission's header, once that has been compiled for all the programs.
struct PrecompiledHeader {};

Outcome build_and_run(const Definition& definition, const CheckSpec& check, const Case& test,
                      const Grading& grading) {
  const Program& program = grading.program;
  const Expectations expectations(*test.program, test.trace.source);
  if (std::optional<Outcome> missing =
          outcome_if_missing(other_functions_in(expectations.code(), definition), check, grading))
    return *std::move(missing);
  grading.once<PrecompiledHeader>([&] {
    precompile_header(program);
    return PrecompiledHeader();
  });
  BuiltTest built{check.name, expectations, nullptr,
                  definition.program_seconds * (expectations.is_slow() ? 2 : 1)};
  try {
    built.program = std::make_shared<TestProgram>(program, name_of(test.file), expectations.code(),
                                                  adapted_files().at("program_driver.o"));
  } catch (const BuildError& error) {
    if (const std::string own =
            errors_without_submission(program, test.trace.source, expectations.code());
        !own.empty()) {
      const std::string why =
          own + "\nThe mistake is in the test program, and not in the submission.";
      if (!grading.course.is_students_copy) throw SuiteError(why);
      return Outcome::left_out("It was left out. " + why);
    }
    Outcome outcome = Outcome::failed({.observed = error.what(),
                                       .cause = cause("test-does-not-build"),
                                       .lines = lines_of_errors(program.sources(), error.what())});
    outcome.doubt =
        "A test program could not be built with the submission, and was counted as failed.";
    return outcome;
  }
  const DriverExit result = built.program->run(built.seconds);
  const std::optional<Expectations::Mismatch> mismatch =
      expectations.judge(result.printed, result.ending);
  Outcome outcome = result.ending.kind == Ending::Kind::kCutShort ? Outcome::out_of_time()
                    : mismatch ? Outcome::failed(std::make_shared<ProgramFailure>(
                                     definition, program, built, result.ending, *mismatch))
                               : Outcome::passed();
  outcome.record = std::move(built);
  return outcome;
}

}  // namespace

std::vector<CheckSpec> program_checks(const Definition& definition, const Course& course) {
  std::vector<CheckSpec> checks;
  for (const Case& test : course.cases) {
    if (!test.program) continue;
    CheckSpec check{printable(test.name), group_by_folder(test.name, course.rubric, "programs"),
                    printable(test.trace.description)};
    check.stage = stage_of_program(*test.program, definition);
    checks.emplace_back(check).run = [&definition, check, test](const Grading& grading) {
      return build_and_run(definition, check, test, grading);
    };
  }
  return checks;
}

}  // namespace buddylab
