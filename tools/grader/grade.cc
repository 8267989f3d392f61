#include "tools/grader/grade.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/error.h"
#include "support/files.h"
#include "support/paths.h"
#include "support/temp_folder.h"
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
#include "tools/submission/toolchain.h"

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
      check.cause = check.name_in_part();
  }
  apply_weights(result, course.rubric);
  return result;
}

void mark_unbuilt(Result& result, const std::string& why) {
  result.status = Status::kBuildFailed;
  result.message = why;
  for (Check& check : result.checks) {
    if (check.group != "build") continue;
    check.fail(why);
    check.title = "It could not be built";
  }
}

// gcc shows a character that only looks like ASCII as if it were, or as an escape, so it is named.
void fail_build(const Submission& submission, const BuildError& error, Result& result) {
  const std::string messages = error.what();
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
  mark_unbuilt(result, lookalikes + messages);
  if (Check* const build = result.find("build/compiles")) build->lines = lines;
  if (dynamic_cast<const AmbiguousSubmission*>(&error) != nullptr)
    result.doubts.push_back(excerpt(messages, kLongestMessage));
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

// The checks of the result are named as if the assignment had only this part.
Result grade_part(const Course& course, const Submission& submission, const std::string& name,
                  const Sandbox& sandbox, const GradeOptions& options) {
  Result result{.assignment = course.assignment_name()};
  for (Check check : course.checks) {
    if (check.part != name) continue;
    check.name = check.name_in_part();
    check.part.clear();
    result.checks.push_back(std::move(check));
  }
  const Result planned = result;
  try {
    const Part part = course.assignment->part_of(submission, name);
    const Program program(part.submission, part.interface, course.rubric.build, sandbox);
    if (!program.warnings().empty())
      result.notes.push_back("The compiler warned:\n" + program.warnings());
    for (const Object& object : program.objects()) result.files.push_back(printable(object.source));
    note_other_allocators(part.submission, program, part.interface, result);
    if (Check* const build = result.find("build/compiles")) build->pass();
    check_rules(program, result);
    course.assignment->run_checks({course, part.submission, program, options}, result);
  } catch (const BuildError& error) {
    result = planned;
    fail_build(submission, error, result);
  }
  return result;
}

// A submission is graded if any of its parts can be built. The others earn nothing.
void add_part(const std::string& name, Result part, Result& whole) {
  const Check* const build = part.find("build/compiles");
  for (Check check : part.checks) {
    if (part.status != Status::kGraded && build != nullptr) check.cause = build->name;
    check.name = name + "/" + check.name;
    check.part = name;
    whole.checks.push_back(std::move(check));
  }
  for (Measure& measure : part.measures)
    whole.measures.emplace_back(measure).name.insert(0, name + ": ");
  for (Plot& plot : part.plots) whole.plots.emplace_back(plot).title.insert(0, name + ": ");
  for (const auto list : {&Result::notes, &Result::files, &Result::doubts}) {
    for (const std::string& text : part.*list) {
      if (std::ranges::count(whole.*list, text) == 0) (whole.*list).push_back(text);
    }
  }
  if (part.status == Status::kGraded) whole.status = Status::kGraded;
  if (!part.message.empty()) whole.message += part.message + "\n";
}

Result grade_parts(const Course& course, const Submission& submission, const Sandbox& sandbox,
                   const GradeOptions& options) {
  std::vector<std::string> names = course.assignment->part_names();
  if (names.size() == 1) return grade_part(course, submission, names[0], sandbox, options);
  Result whole{.assignment = course.assignment_name(), .status = Status::kBuildFailed};
  Submission named = submission;
  if (options.may_grade_one_file && !submission.entry.empty()) {
    const auto own = std::ranges::find(names, lower(stem_of(submission.entry)));
    names = {own == names.end() ? names[0] : *own};
    whole.notes.push_back(
        printable(fmt::format("Only {} was given, so the score is for the part \"{}\" alone.",
                              submission.entry, names[0])));
  } else {
    named.entry.clear();
  }
  for (const std::string& name : names)
    add_part(name, grade_part(course, named, name, sandbox, options), whole);
  if (whole.status == Status::kGraded) whole.message.clear();
  return whole;
}

}  // namespace

Program build_for(const Course& course, const Submission& submission, const Sandbox& sandbox) {
  const std::vector<std::string> names = course.assignment->part_names();
  const auto named = std::ranges::find(names, lower(stem_of(submission.entry)));
  const Part part =
      course.assignment->part_of(submission, named == names.end() ? names[0] : *named);
  return {part.submission, part.interface, course.rubric.build, sandbox};
}

void require_sound_adapter(const Course& course, const Sandbox& sandbox) {
  const Interface& interface = course.assignment->interface();
  if (!interface.adapter || course.origin.empty()) return;
  const TempFolder folder;
  write_file(folder / "src/none", "");
  Toolchain tools(folder, interface, course.rubric.build, sandbox);
  tools.compile_adapter({}, {});
  tools.require_working(false);
}

Result ungraded(const Course& course, Status status, std::string_view why) {
  Result result{.assignment = course.assignment_name(),
                .status = status,
                .message = std::string(why),
                .checks = course.checks};
  if (status == Status::kBuildFailed) mark_unbuilt(result, result.message);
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
    result = finish(grade_parts(course, submission, sandbox, options), course);
  } catch (const SuiteError&) {
    throw;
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
  } catch (const SuiteError&) {
    throw;
  } catch (const std::exception& error) {
    return ungraded(course, Status::kGraderError, error.what());
  }
}

}  // namespace buddylab
