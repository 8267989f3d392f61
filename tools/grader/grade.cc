#include "tools/grader/grade.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/error.h"
#include "support/text.h"
#include "support/version.h"
#include "tools/grader/assignment.h"
#include "tools/grader/blame/lines.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/grader/rule_checks.h"
#include "tools/grader/score.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/build_error.h"
#include "tools/submission/compiler_messages.h"
#include "tools/submission/object.h"
#include "tools/submission/program.h"
#include "tools/submission/source_line.h"
#include "tools/submission/sources.h"
#include "tools/submission/submission.h"

namespace buddylab {
namespace {

constexpr std::size_t kLongestMessage = 4000;

Result finish(Result result, const Course& course) {
  result.version = version();
  result.suite = course.suite_digest;
  result.message = excerpt(result.message, kLongestMessage);
  for (std::string& note : result.notes) note = excerpt(note, kLongestMessage);
  for (Check& check : result.checks) {
    for (std::string* text : {&check.description, &check.observed, &check.hint, &check.title}) {
      *text = excerpt(*text, kLongestMessage);
    }
    const bool loses_marks = result.status == Status::kGraded && check.counted && check.credit < 1;
    if ((check.verdict == Verdict::kFail || loses_marks) && check.cause.empty())
      check.cause = check.name;
  }
  apply_weights(result, course.rubric);
  return result;
}

// gcc shows a character that only looks like ASCII as if it were, or as an escape, so it is named.
Result failed_build(const Course& course, const Submission& submission,
                    const std::string& messages) {
  std::vector<BlamedLine> lines;
  for (const SourceLine& line : error_lines(messages))
    blame(lines, submission.files, line, "The build stopped at an error here.");
  std::string lookalikes;
  for (const BlamedLine& line : lines) {
    const std::string spelt = spell_out_lookalikes(
        line.text.substr(0, std::min(line.text.find("//"), line.text.find("/*"))));
    if (line.text.starts_with(spelt)) continue;
    lookalikes += fmt::format("Line {} of {} has a character that is not what it looks like: {}\n",
                              line.line, line.file, spelt);
  }
  Result result = ungraded(course, Status::kBuildFailed, lookalikes + messages);
  if (Check* const build = result.find("build/compiles")) build->lines = lines;
  return result;
}

void note_other_allocators(const Submission& submission, const Program& program,
                           const Interface& interface, Result& result) {
  if (!submission.entry.empty()) return;
  const std::string& entry = program.objects().at(0).source;
  std::vector<std::string> others = other_allocators(submission.files, entry, interface);
  std::erase_if(others, [&](const std::string& path) {
    return std::ranges::count(program.objects(), path, &Object::source) > 0;
  });
  if (others.empty()) return;
  const bool only_starters = std::ranges::all_of(others, [&](const std::string& path) {
    return is_untouched_starter(submission.files.at(path), interface);
  });
  result.notes.push_back(excerpt(
      fmt::format("{} was graded. Passed over as {}: {}.", entry,
                  only_starters ? "an untouched starter" : "another version of the allocator",
                  join(others, ", ")),
      400));
  if (!only_starters) result.doubts.push_back(result.notes.back());
}

Result build_and_check(const Course& course, const Submission& submission, const Sandbox& sandbox,
                       const GradeOptions& options) {
  const Program program = build_for(course, submission, sandbox);
  Result result{.assignment = course.assignment_name(), .checks = course.checks};
  if (!program.warnings().empty()) {
    result.notes.push_back("The compiler warned:\n" + program.warnings());
  }
  for (const Object& object : program.objects()) result.files.push_back(printable(object.source));
  note_other_allocators(submission, program, course.assignment->interface(), result);
  if (Check* const build = result.find("build/compiles")) build->pass();
  check_rules(program, result);
  course.assignment->run_checks({course, submission, program, options}, result);
  return finish(std::move(result), course);
}

}  // namespace

Program build_for(const Course& course, const Submission& submission, const Sandbox& sandbox) {
  return {submission, course.assignment->interface(), course.rubric.build, sandbox};
}

Result ungraded(const Course& course, Status status, std::string_view why) {
  Result result{.assignment = course.assignment_name(),
                .status = status,
                .message = std::string(why),
                .checks = course.checks};
  Check* const build = result.find("build/compiles");
  if (build != nullptr && status == Status::kBuildFailed) {
    build->fail(result.message);
    build->title = "It could not be built";
  }
  return finish(std::move(result), course);
}

Result unreadable(const Course& course, const std::exception& error) {
  const bool is_students_fault = dynamic_cast<const InputError*>(&error) != nullptr &&
                                 dynamic_cast<const AccessError*>(&error) == nullptr;
  return ungraded(course, is_students_fault ? Status::kBuildFailed : Status::kGraderError,
                  error.what());
}

Result grade(const Course& course, const Submission& submission, const Sandbox& sandbox,
             const GradeOptions& options) {
  Result result;
  try {
    result = build_and_check(course, submission, sandbox, options);
  } catch (const BuildError& error) {
    result = failed_build(course, submission, error.what());
    if (dynamic_cast<const AmbiguousSubmission*>(&error) != nullptr)
      result.doubts.push_back(result.message);
  } catch (const std::exception& error) {
    result = ungraded(course, Status::kGraderError, error.what());
  }
  for (const std::string& note : submission.notes) result.notes.push_back(excerpt(note, 400));
  result.protections = sandbox.protections();
  return result;
}

Result grade_path(const Course& course, const std::string& path, bool allow_unconfined,
                  const GradeOptions& options) {
  const Submission submission = load_submission(path, course.assignment->interface());
  try {
    return grade(course, submission, Sandbox(allow_unconfined), options);
  } catch (const std::exception& error) {
    return ungraded(course, Status::kGraderError, error.what());
  }
}

}  // namespace buddylab
