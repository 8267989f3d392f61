#include <fmt/core.h>
#include <charconv>
#include <filesystem>
#include <iostream>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "support/error.h"
#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/assignments/registry.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/debugger/debugger.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/score.h"
#include "tools/report/findings.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

struct DebugArguments : GradingArguments {
  std::string path;
  std::vector<std::string> rest;  // The number of a finding, if one is given, and gdb's arguments.
};

// Takes the number of the finding off the front of `rest`.
std::size_t take_number(std::vector<std::string>& rest) {
  if (rest.empty() || rest[0].starts_with('-')) return 1;
  std::size_t number = 0;
  const std::string text = rest[0];
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size() || number == 0)
    throw InputError("\"" + text + "\" is not the number of a finding; they count from 1");
  rest.erase(rest.begin());
  return number;
}

std::string why_no_call(const Check& check) {
  if (!check.has_disclosed_cause()) return "the course does not disclose its calls";
  if (check.reproducer_language == ReproducerLanguage::kC && !check.reproducer.empty())
    return fmt::format("a test program makes its calls. `make tests/{}` builds that, for gdb",
                       name_in_part(check));
  return "it is not about one call that goes wrong";
}

ExitStatus run_debug(const DebugArguments& args) {
  std::vector<std::string> gdb_arguments = args.rest;
  const std::size_t number = take_number(gdb_arguments);
  require_gdb();
  const Course course = load_course(args.students_course(), assignments());
  std::map<std::string, DebugTarget> targets;  // By check.
  GradeOptions options = args.submission_options();
  options.on_check = [&](const Check& check, const Outcome&, const Failure* failure) {
    if (failure == nullptr || check.finding != check.name) return;
    if (const std::optional<FailingCall> call = failure->failing_call())
      targets.emplace(check.name, debug_target(*failure->program, *call));
  };
  const Result result =
      args.as_shown(grade_path(course, args.path, args.allow_unconfined, options));
  const std::vector<Finding> all = findings(result);
  if (result.status != Status::kGraded) {
    std::cout << render_text(result, {wants_colour()});
    return exit_status(result);
  }
  if (all.empty()) {
    std::cout << "No check fails, so there is nothing to debug.\n";
    return kPassed;
  }
  if (number > all.size())
    throw InputError(fmt::format("there is no finding {}: the report has {}", number,
                                 counted(all.size(), "finding")));
  const Check& check = *all[number - 1].example;
  const auto target = targets.find(check.name);
  if (!check.has_disclosed_cause() || target == targets.end())
    throw InputError(fmt::format("Finding {}, \"{}\", cannot be opened in gdb: {}.", number,
                                 all[number - 1].title(), why_no_call(check)));
  std::cout << fmt::format("{}. {}\n{}\n", number, all[number - 1].heading(),
                           render_failure(check, {wants_colour(), true}))
            << std::flush;
  const std::string folder =
      std::filesystem::is_directory(args.path) ? args.path : folder_of(args.path);
  return run_gdb(target->second, Sandbox(args.allow_unconfined), folder, gdb_arguments) ? kPassed
                                                                                        : kFailed;
}

}  // namespace

Command debug_command() {
  const auto args = std::make_shared<DebugArguments>();
  Command command{
      "debug",
      "Open gdb on a submission, at the call that goes wrong",
      {{"PATH", "A source file, a folder, or a zip or tar archive", &args->path},
       {.usage = "N",
        .help = "The number of the finding, by default 1; then, after --, gdb's arguments",
        .value = &args->rest,
        .is_optional = true}},
      [args] { return run_debug(*args); }};
  args->add_submission_options(command.options);
  return command;
}

}  // namespace buddylab
