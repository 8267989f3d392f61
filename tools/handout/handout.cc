#include "tools/handout/handout.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "golden/transcript/cases.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/template.h"
#include "support/text/text.h"
#include "tools/grader/assignment.h"
#include "tools/grader/checkpoint.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/late_policy.h"
#include "tools/grader/rubric/moment.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/grader/rubric/score.h"
#include "tools/handout/embedded.h"
#include "tools/report/findings.h"

namespace buddylab {
namespace {

// Each file of a handout's build, and its template in files/. Under their real names, Bazel would
// take the templates for part of buddylab's own build.
using Templates = std::map<std::string, std::string>;
const Templates kBuildFiles = {{".bazelrc", "bazelrc.in"},
                               {"BUILD", "BUILD.in"},
                               {"Makefile", "Makefile.in"},
                               {"MODULE.bazel", "MODULE.bazel.in"},
                               {"WORKSPACE", "WORKSPACE.in"}};
const Templates kFilesOfEveryHandout = {
    {".gitignore", "gitignore.in"},
    {".vscode/tasks.json", "tasks.json.in"},
    {"Dockerfile", "Dockerfile.in"},
    {".devcontainer/devcontainer.json", "devcontainer.json.in"}};

// The course's rubric with the default seed, and with every mention of undisclosed traces removed.
Rubric public_rubric(const Course& course) {
  Rubric rubric = course.rubric;
  rubric.seed = Rubric().seed;
  rubric.disclosure = Disclosure::kAll;
  std::vector<CheckSpec> checks = course.checks;
  for (const Case& test : course.cases) {
    if (course.is_public(test)) continue;
    std::erase_if(rubric.checks,
                  [&](const auto& rule) { return ("/" + rule.first).ends_with("/" + test.name); });
    std::erase_if(checks, [&](const CheckSpec& check) {
      return name_in_part(check) == printable(test.name);
    });
  }
  for (const CheckSpec& check : course.checks) {
    if (std::ranges::count(checks, check.group, &CheckSpec::group) > 0) continue;
    rubric.groups.erase(check.group);
    rubric.checks.erase(check.group);
  }
  std::erase_if(rubric.groups, [&](const auto& group) {
    return std::ranges::count(checks, group.first, &CheckSpec::group) == 0 &&
           std::ranges::none_of(rubric.checks, [&](const auto& rule) {
             return rule.first.find(group.first) != std::string::npos;
           });
  });
  for (auto& [name, rule] : rubric.checks) rule.disclosure.reset();
  return rubric;
}

// One of our own headers, whose comments are all of the form /* */.
std::string without_comments(std::string header) {
  for (std::size_t at = 0; (at = header.find("/*", at)) != std::string::npos;)
    header.erase(at, header.find("*/", at) + 2 - at);
  while (header.find("\n\n\n") != std::string::npos) header = replace_all(header, "\n\n\n", "\n\n");
  return "/* TASK.md says what each function must do. */\n" + std::string(trim(header)) + "\n";
}

// The deadline and the late policy, as a section of Markdown.
std::string describe_late_policy(const LatePolicy& policy) {
  const auto text_of = [](std::optional<double> number) {
    return number ? format_marks(*number) : "";
  };
  const auto if_any = [](double number) { return number > 0 ? format_marks(number) : ""; };
  const auto with_unit = [&](std::optional<double> number, const std::string& unit) {
    return number ? text_of(number) + " " + unit + (number == 1.0 ? "" : "s") : "";
  };
  std::vector<std::string> steps;
  std::vector<std::string> holidays;
  steps.reserve(policy.percent_by_day.size());
  holidays.reserve(policy.holidays.size());
  for (const double percent : policy.percent_by_day) steps.push_back(format_marks(percent) + "%");
  for (const Moment& day : policy.holidays) holidays.push_back(format_moment(day).substr(0, 10));
  return render_template(
      handout_files(), "LATE.md.in",
      {{"due", policy.due ? describe_moment(*policy.due, policy.time_zone) : ""},
       {"percent_per_day", text_of(policy.percent_per_day)},
       {"percent_per_hour", text_of(policy.percent_per_hour)},
       {"marks_per_day", with_unit(policy.marks_per_day, "mark")},
       {"percent_by_day", join(steps, ", ")},
       {"base", std::string(policy.of == LatePolicy::Base::kEarned ? "the marks that you earn"
                                                                   : "the maximum")},
       {"slack_minutes", policy.slack_minutes > 0 ? with_unit(policy.slack_minutes, "minute") : ""},
       {"floor_percent", if_any(policy.floor_percent)},
       {"cap_percent", text_of(policy.cap_percent)},
       {"cut_off_days", policy.cut_off_days == 0.0 ? "late"
                        : policy.cut_off_days
                            ? "more than " + with_unit(policy.cut_off_days, "day") + " late"
                            : ""},
       {"grace_days", if_any(policy.grace_days)},
       {"counts_on_time", policy.attempt == LatePolicy::Attempt::kOnTime},
       {"counts_best", policy.attempt == LatePolicy::Attempt::kBest},
       {"working_days", policy.working_days},
       {"holidays", join(holidays, ", ")}});
}

// What the rubric makes of the task, as a section of Markdown.
std::string describe_marks(const Course& course) {
  const Rubric& rubric = course.rubric;
  const Result nothing_earned = disclose(ungraded(course, Status::kGraderError, ""));
  std::vector<GroupMarks> groups = marks_by_group(nothing_earned);
  std::erase_if(groups, [](const GroupMarks& group) { return group.max_score <= 0; });
  std::vector<TemplateData> penalties;
  for (const Check& check : nothing_earned.checks) {
    const auto penalty = rubric.penalties.find(name_of(check.name));
    if (check.group == "rules" && penalty != rubric.penalties.end() &&
        check.part == course.assignment->part_names()[0])
      penalties.push_back({{"name", penalty->first},
                           {"marks", format_marks(penalty->second)},
                           {"rule", check.description}});
  }
  const auto row = [](const std::string& name, double marks) -> TemplateData {
    return {{"name", name}, {"marks", format_marks(marks)}};
  };
  const Limits& limits = rubric.build.limits;
  const double seconds = limits.call_seconds;
  return render_template(
      handout_files(), "MARKS.md.in",
      {{"groups",
        items_of(groups,
                 [&](const GroupMarks& group) { return row(group.name, group.max_score); })},
       {"manual",
        items_of(rubric.manual, [&](const auto& group) { return row(group.first, group.second); })},
       {"penalties", penalties},
       {"c_flags", join(rubric.build.c_flags, " ")},
       {"marks_traces", std::ranges::count(course.checks, "tests", &CheckSpec::group) > 0},
       {"check_seconds", fmt::format("{}", limits.trace_seconds)},
       {"budget_seconds", fmt::format("{}", limits.budget_seconds())},
       {"call_seconds", seconds == Limits().call_seconds ? "" : fmt::format("{}", seconds)}});
}

// The order in which to write the functions, as a section of Markdown.
std::string describe_stages(const Course& course) {
  const Interface& interface = course.assignment->interface();
  std::vector<TemplateData> stages;
  for (const std::string& name : kStageNames) {
    const Stage stage = *stage_named(name);
    std::vector<std::string> functions = {function_of_stage(interface, stage)};
    if (functions[0].empty()) continue;
    if (stage == Stage::kInit && !interface.adapter && !interface.roles.info.empty())
      functions.push_back(interface.roles.info);
    // What a course asks for besides, such as reading and writing a block, comes with malloc.
    for (const std::string& other : interface.functions) {
      const auto is_it = [&](const std::string& each) {
        return function_of_stage(interface, *stage_named(each)) == other;
      };
      if (stage == Stage::kMalloc && !interface.adapter && other != interface.roles.info &&
          std::ranges::none_of(kStageNames, is_it))
        functions.push_back(other);
    }
    stages.push_back({{"name", name}, {"functions", "`" + join(functions, "`, `") + "`"}});
  }
  return render_template(
      handout_files(), "STAGES.md.in",
      {{"stages", stages}, {"checkpoint", course.stage ? name_of(*course.stage) : ""}});
}

// What clangd needs in order to read the student's files as the grader's compiler does.
std::string compile_flags(const Course& course) {
  const Interface& interface = course.assignment->interface();
  const BuildSettings& build = course.rubric.build;
  std::vector<std::string> flags = {interface.is_cxx() ? "-xc++" : "-xc", "-I."};
  if (!interface.is_cxx()) flags.emplace_back("-std=gnu17");
  if (interface.bits() == Bits::k32) flags.emplace_back("-m32");
  if (interface.adapter) std::ranges::copy(interface.adapter->flags, std::back_inserter(flags));
  std::ranges::copy(interface.is_cxx() ? build.cxx_flags : build.c_flags,
                    std::back_inserter(flags));
  return join(flags, "\n") + "\n";
}

}  // namespace

Files make_handout(const Course& course) {
  const Assignment& assignment = *course.assignment;
  Files files = assignment.data().starter;
  const Interface& interface = assignment.interface();
  for (const auto& [name, text] : interface.headers) {
    const bool tells_of_usual_task =
        !course.rubric.task_file.empty() && !interface.adapter && stem_of(name) == interface.entry;
    files.try_emplace(name, tells_of_usual_task ? without_comments(text) : text);
  }
  files.merge(assignment.handout_tests(course));
  files["TASK.md"] = course.files.at("TASK.md");
  files["tests/rubric.toml"] = format_rubric(public_rubric(course));
  // A task that the course wrote itself stays as it is.
  const bool is_our_task = files["TASK.md"] == assignment.data().suite.at("TASK.md") &&
                           !course.files.contains("assignment.toml");
  files[is_our_task ? "TASK.md" : "MARKS.md"] +=
      describe_stages(course) + describe_marks(course) +
      (course.rubric.late ? describe_late_policy(*course.rubric.late) : "");
  if (!is_our_task)
    files["README.md"] +=
        "\n[MARKS.md](MARKS.md) gives an order to work in, how the marks are shared, and any "
        "deadline.\n";

  const std::vector<std::string> packages = assignment.packages();
  std::vector<std::string> functions = interface.functions;
  std::ranges::copy(interface.optional_functions, std::back_inserter(functions));
  const TemplateData values = {
      {"c_flags", join(course.rubric.build.c_flags, " ")},
      {"entry", interface.entry},
      {"functions",
       items_of(functions, [](const std::string& name) { return TemplateData{{"name", name}}; })},
      {"has_runme", files.contains("runme.c")},
      {"packages", join(packages, " ")},
      // Only x86-64 can build 32-bit code, or count instructions.
      {"needs_x86", std::ranges::count(packages, "gcc-multilib") > 0 ||
                        std::ranges::count(course.checks, "speed", &CheckSpec::group) > 0}};
  Templates templates = kFilesOfEveryHandout;
  // An assignment with a course's own functions brings its own build.
  if (!files.contains("Makefile")) {
    templates.insert(kBuildFiles.begin(), kBuildFiles.end());
    files["repositories.bzl"] = handout_files().at("repositories.bzl");
  }
  for (const auto& [name, template_name] : templates)
    files.try_emplace(name, render_template(handout_files(), template_name, values));
  files.try_emplace("compile_flags.txt", compile_flags(course));
  if (files["Makefile"].find("$(GRADING)") != std::string::npos)
    files["Makefile"] += handout_files().at("grading.mk.in");
  files["README.md"] += render_template(handout_files(), "CONTAINER.md.in", values);
  return files;
}

}  // namespace buddylab
