#include "tools/grader/grade.h"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <map>
#include <memory>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "support/error.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/files/temp_folder.h"
#include "support/text/text.h"
#include "support/version.h"
#include "tools/grader/assignment.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/findings.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/history/picture.h"
#include "tools/grader/rubric/score.h"
#include "tools/grader/scheduler.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/build/toolchain.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/inspect/object.h"
#include "tools/submission/interface.h"
#include "tools/submission/run/time_budget.h"
#include "tools/submission/settings.h"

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
  }
  apply_weights(result, course.rubric);
  return result;
}

Check unrun(const CheckSpec& spec) {
  return {.name = spec.name,
          .group = spec.group,
          .description = spec.description,
          .disclosure = spec.disclosure,
          .part = spec.part,
          .stage = spec.stage.value_or(Stage::kInit)};
}

// All the checks of one part lose their marks to one finding.
void mark_unbuilt(std::span<Check> checks, const std::string& why,
                  const std::vector<BlamedLine>& lines = {}) {
  const auto build = std::ranges::find(checks, "build", &Check::group);
  if (build == checks.end()) return;
  const Cause unbuilt = cause("build/compiles");
  build->verdict = Verdict::kFail;
  build->observed = why;
  build->title = unbuilt.heading;
  build->lines = lines;
  for (Check& check : checks) {
    check.cause = unbuilt.id;
    check.finding = build->name;
  }
}

// gcc shows a character that only looks like ASCII as if it were, or as an escape, so it is named.
void fail_build(const Submission& submission, const BuildError& error, Result& result) {
  const std::string messages = error.what();
  const std::vector<BlamedLine> lines = lines_of_errors(submission.files, messages);
  std::string lookalikes;
  for (const BlamedLine& line : lines) {
    const std::string spelt = spell_out_lookalikes(
        line.text.substr(0, std::min(line.text.find("//"), line.text.find("/*"))));
    if (line.text.starts_with(spelt)) continue;
    lookalikes += fmt::format("Line {} of {} has a character that is not what it looks like: {}\n",
                              line.line, line.file, spelt);
  }
  result.status = Status::kBuildFailed;
  result.message = lookalikes + messages;
  mark_unbuilt(result.checks, result.message, lines);
  if (dynamic_cast<const AmbiguousSubmission*>(&error) == nullptr) return;
  result.doubts.push_back(excerpt(messages, kLongestMessage));
  result.notes.emplace_back("This score is no mark: as it stands, the work is left to a person.");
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

void report_time(std::span<const CheckRun> runs, const Limits& limits, Result& result) {
  std::vector<std::string> names;
  for (const CheckRun& run : runs) {
    if (run.outcome.is_out_of_time)
      names.push_back(run.spec->disclosure == Disclosure::kHidden ? "a hidden check"
                                                                  : run.spec->name);
  }
  if (names.empty()) return;
  result.notes.push_back(fmt::format(
      "Not run to the end, because a check is given {} s and a submission {} s: {}. No call in "
      "them was too slow or wrong, but they earn nothing, since the rest might have been.",
      limits.trace_seconds, limits.budget_seconds(), join(names, ", ")));
  result.doubts.push_back(result.notes.back());
}

// A figure is reported only if every check of its group has one.
void report_figures(std::span<const CheckRun> runs, Result& result) {
  std::map<std::string, std::vector<const CheckRun*>, std::greater<>> by_group;
  for (const CheckRun& run : runs) by_group[run.spec->group].push_back(&run);
  for (const CheckRun& run : runs) {
    const std::vector<const CheckRun*>& group = by_group[run.spec->group];
    const std::string part = run.spec->part.empty() ? "" : run.spec->part + ": ";
    if (run.outcome.plot && run.spec->disclosure == Disclosure::kAll)
      result.plots.emplace_back(*run.outcome.plot).title.insert(0, part);
    if (group[0] != &run || !std::ranges::all_of(group, [](const CheckRun* each) {
          return each->outcome.figure.has_value();
        }))
      continue;
    double sum = 0;
    for (const CheckRun* const each : group) sum += each->outcome.figure->value;
    const Measure& figure = *run.outcome.figure;
    result.measures.push_back({part + figure.name,
                               std::round(10 * sum / static_cast<double>(group.size())) / 10,
                               figure.lower_is_better});
  }
}

std::vector<const CheckSpec*> checks_of(const Course& course, const std::string& part) {
  std::vector<const CheckSpec*> checks;
  for (const CheckSpec& check : course.checks) {
    if (check.part == part) checks.push_back(&check);
  }
  return checks;
}

// Code that is built for the wrong edition goes wrong almost at once, whatever it is asked to do.
bool fails_nearly_everything(const Result& result) {
  constexpr std::ptrdiff_t kFailuresPerPass = 6;
  const auto count = [&](Verdict verdict) {
    return std::ranges::count_if(result.checks, [&](const Check& check) {
      return check.verdict == verdict && check.group != "build" && check.group != "rules";
    });
  };
  return count(Verdict::kFail) >
         kFailuresPerPass * std::max<std::ptrdiff_t>(1, count(Verdict::kPass));
}

Result grade_part(const Course& course, const Submission& submission, const std::string& name,
                  const Sandbox& sandbox, const GradeOptions& options, double seconds) try {
  const Part part = course.assignment->part_of(submission, name);
  const Program program(part.submission, part.interface, course.rubric.build, sandbox,
                        std::make_shared<TimeBudget>(seconds));
  Result result = grade_built(course, part.submission, program, options, name);
  if (!part.note.empty()) result.notes.insert(result.notes.begin(), printable(part.note));
  if (!part.doubt.empty()) result.doubts.push_back(printable(part.doubt));
  if (part.is_edition_guessed && fails_nearly_everything(result) &&
      !is_untouched_starter(program.sources().at(program.objects().at(0).source), part.interface))
    result.doubts.emplace_back(
        "Nearly every check fails, as happens when code is built for the wrong edition of the "
        "assignment, or when the course's own code does not suit the grader.");
  if (!program.warnings().empty())
    result.notes.insert(result.notes.begin(), "The compiler warned:\n" + program.warnings());
  for (const Object& object : program.objects()) result.files.push_back(printable(object.source));
  note_other_allocators(part.submission, program, part.interface, result);
  return result;
} catch (const BuildError& error) {
  Result result;
  for (const CheckSpec* const check : checks_of(course, name))
    result.checks.push_back(unrun(*check));
  fail_build(submission, error, result);
  return result;
}

// A submission is graded if any of its parts can be built. The others earn nothing.
void add_part(Result part, Result& whole) {
  std::ranges::move(part.checks, std::back_inserter(whole.checks));
  std::ranges::move(part.measures, std::back_inserter(whole.measures));
  whole.sources.merge(part.sources);
  std::ranges::move(part.plots, std::back_inserter(whole.plots));
  for (const auto list : {&Result::notes, &Result::files, &Result::doubts}) {
    for (const std::string& text : part.*list) {
      if (std::ranges::count(whole.*list, text) == 0) (whole.*list).push_back(text);
    }
  }
  if (part.status == Status::kGraded) whole.status = Status::kGraded;
  if (!part.message.empty()) whole.message += (whole.message.empty() ? "" : "\n") + part.message;
}

Result grade_parts(const Course& course, const Submission& submission, const Sandbox& sandbox,
                   const GradeOptions& options) {
  std::vector<std::string> names = course.assignment->part_names();
  // Each part has its own share of the time, so that a slow one costs the others nothing.
  const double seconds =
      course.rubric.build.limits.budget_seconds() / static_cast<double>(names.size());
  Result whole{.assignment = course.assignment_name(), .status = Status::kBuildFailed};
  Submission named = submission;
  if (names.size() > 1 && options.may_grade_one_file && !submission.entry.empty()) {
    const auto own = std::ranges::find(names, lower(stem_of(submission.entry)));
    names = {own == names.end() ? names[0] : *own};
    whole.notes.push_back(
        printable(fmt::format("Only {} was given, so the score is for the part \"{}\" alone.",
                              submission.entry, names[0])));
  } else if (names.size() > 1) {
    named.entry.clear();
  }
  for (const std::string& name : names)
    add_part(grade_part(course, named, name, sandbox, options, seconds), whole);
  if (whole.status == Status::kGraded) whole.message.clear();
  return whole;
}

}  // namespace

Result grade_built(const Course& course, const Submission& submission, const Program& program,
                   const GradeOptions& options, const std::string& part) {
  std::vector<const CheckSpec*> checks = checks_of(course, part);
  const std::size_t marked = checks.size();
  for (const CheckSpec& check : course.unmarked) checks.push_back(&check);
  Grading::Shared shared;
  Grading grading{course, submission, options, program, "", {}, shared};
  const std::vector<CheckRun> all_runs = run_checks(checks, grading);
  const std::span runs = std::span(all_runs).first(marked);

  Result result{.assignment = course.assignment_name()};
  std::set<std::string> topics;
  for (const CheckRun& run : runs) {
    grading.finished.push_back(&run);
    Check& check = result.checks.emplace_back(unrun(*run.spec));
    check.verdict = run.outcome.verdict;
    check.credit = run.outcome.credit;
    check.counted = run.outcome.counted;
    check.withheld_credit = run.outcome.withheld_credit;
    for (const std::string& name : run.outcome.withheld_by)
      check.withheld_by.push_back(part.empty() ? name : fmt::format("{}/{}", part, name));
    check.observed =
        run.outcome.failure ? run.outcome.failure->explanation.observed : run.outcome.observed;
    for (const auto& [topic, note] : run.outcome.notes) {
      if (check.disclosure == Disclosure::kAll && topics.insert(topic).second)
        result.notes.push_back(note);
    }
    const std::string& doubt = run.outcome.doubt;
    if (!doubt.empty() && std::ranges::count(result.doubts, doubt) == 0)
      result.doubts.push_back(doubt);
  }
  report_time(runs, program.limits(), result);
  report_figures(all_runs, result);
  apply_weights(result, course.rubric);
  if (!options.explains_failures) return result;
  std::ranges::move(explain_failures(grading, runs, result.checks),
                    std::back_inserter(result.doubts));
  if (std::ranges::any_of(result.checks,
                          [](const Check& check) { return check.picture.has_value(); }))
    result.sources = sources_for_pictures(program);
  return result;
}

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
  Result result{
      .assignment = course.assignment_name(), .status = status, .message = std::string(why)};
  for (const std::string& part : course.assignment->part_names()) {
    const std::size_t first = result.checks.size();
    for (const CheckSpec* const check : checks_of(course, part))
      result.checks.push_back(unrun(*check));
    if (status == Status::kBuildFailed)
      mark_unbuilt(std::span(result.checks).subspan(first), result.message);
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
    result = finish(grade_parts(course, submission, sandbox, options), course);
  } catch (const SuiteError&) {
    throw;
  } catch (const std::exception& error) {
    result = ungraded(course, Status::kGraderError, error.what());
  }
  if (options.withdraws_checks) withdraw_checks(result, course.rubric);
  for (const std::string& note : submission.notes) result.notes.push_back(excerpt(note, 400));
  for (const std::string& note : course.notes) result.notes.push_back(excerpt(note, 2000));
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
