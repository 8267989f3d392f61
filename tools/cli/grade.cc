#include <algorithm>
#include <filesystem>
#include <iostream>
#include <optional>

#include "support/error.h"
#include "support/files/files.h"
#include "support/text/text.h"
#include "tools/assignments/registry.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/report/changes.h"
#include "tools/report/formats.h"
#include "tools/report/gradescope_lateness.h"
#include "tools/report/json.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

struct GradeArguments : GradingArguments {
  std::string path;
  std::string format = "text";
  std::vector<std::string> saves;
  std::string reproducers;
  std::string since;
  std::string remember;
  std::string gradescope_metadata;
  bool verbose = false;
};

// Splits each --save value, FORMAT=FILE, into its two parts.
std::vector<std::pair<std::string, std::string>> parse_saves(
    const std::vector<std::string>& saves) {
  std::vector<std::pair<std::string, std::string>> pairs;
  for (const std::string& save : saves) {
    const std::string format = save.substr(0, save.find('='));
    if (std::ranges::count(format_names(), format) == 0 || save.size() < format.size() + 2) {
      throw InputError("--save takes F=FILE, where F is one of " + join(format_names(), ", "));
    }
    pairs.emplace_back(format, save.substr(format.size() + 1));
  }
  return pairs;
}

// The result to compare with, if there is one.
std::optional<Result> read_earlier(const GradeArguments& args, const Course& course) {
  if (!args.since.empty() && !args.remember.empty())
    throw InputError("give --since or --remember, not both");
  const std::string& file = args.since.empty() ? args.remember : args.since;
  if (args.since.empty() && !std::filesystem::exists(file)) return std::nullopt;
  const std::optional<Result> earlier = parse_result(read_file(file));
  // --remember would overwrite such a file.
  if (!earlier) throw InputError(file + ": this is no result that `grade --format json` wrote");
  if (earlier->assignment != course.assignment_name())
    throw InputError(file + ": this result is for the assignment " + earlier->assignment +
                     ", not " + course.assignment_name());
  return args.as_shown(*earlier);
}

ExitStatus run_grade(const GradeArguments& args) {
  const Course course = load_course(args.students_course(), assignments());
  const std::optional<Result> earlier = read_earlier(args, course);
  const GradeOptions options = args.submission_options();
  const auto saves = parse_saves(args.saves);
  const auto save = [&](const Result& full) {
    Result result = args.as_shown(full);
    // A slip that stops the build does not wipe out what there was to compare with.
    if (!args.remember.empty() && result.status == Status::kGraded)
      write_file(args.remember, render_json(result));
    if (earlier) result.changes = changes_since(*earlier, result);
    const Files reproducers = args.reproducers.empty() ? Files() : reproducer_files(result);
    for (const auto& [name, text] : reproducers)
      result.notes.push_back(
          printable("Saved " + (std::filesystem::path(args.reproducers) / name).string()));
    for (const auto& [format, file] : saves)
      write_file(file, render(result, format, {.verbose = true}));
    if (!args.reproducers.empty()) write_files(args.reproducers, reproducers);
    return result;
  };
  Result result;
  try {
    result = grade_path(course, args.path, args.allow_unconfined, options);
  } catch (const InputError& error) {
    // A platform needs a result for an upload that cannot be read, too.
    save(unreadable(course, error));
    throw;
  }
  try {
    if (!args.gradescope_metadata.empty() && course.rubric.late)
      charge_gradescope_lateness(result, course.rubric,
                                 read_file(args.gradescope_metadata, SIZE_MAX));
  } catch (const std::runtime_error& error) {
    result = ungraded(course, Status::kGraderError, error.what());
  }
  std::cout << render(save(result), args.format, {wants_colour(), args.verbose});
  return exit_status(result);
}

}  // namespace

Command grade_command() {
  const auto args = std::make_shared<GradeArguments>();
  Command command{
      "grade",
      "Grade one submission",
      {{"PATH", "A source file, a folder, or a zip or tar archive", &args->path},
       {"--format F", "The form of the report", &args->format, format_names()},
       {"--save F=FILE", "Also write the report in this form to this file", &args->saves},
       {"--verbose", "Show every failure in full", &args->verbose},
       {"--reproducers DIR", "Also write each failure's shortest trace to this folder",
        &args->reproducers},
       {"--since RESULT", "Say what has changed since this result, which is in JSON", &args->since},
       {"--remember FILE", "Like --since, if the file exists; then keep this result there",
        &args->remember},
       {"--gradescope-metadata FILE",
        "Apply the rubric's late policy, by the times in this submission_metadata.json",
        &args->gradescope_metadata}},
      [args] { return run_grade(*args); }};
  args->add_submission_options(command.options);
  return command;
}

}  // namespace buddylab
