#include "tools/grader/course.h"

#include <fmt/core.h>

#include <algorithm>

#include "golden/error.h"
#include "golden/text.h"
#include "tools/grader/compile/rules.h"
#include "tools/grader/rover/assignment.h"
#include "tools/grader/traces/assignments.h"

namespace buddylab {
namespace {

const std::vector<const Assignment*>& assignments() {
  static const std::vector<const Assignment*> all = [] {
    std::vector<const Assignment*> list = trace_assignments();
    list.push_back(&rover_assignment());
    return list;
  }();
  return all;
}

const Assignment& find_assignment(const std::string& name) {
  for (const Assignment* assignment : assignments()) {
    if (assignment->name() == name) return *assignment;
  }
  throw InputError(fmt::format("there is no assignment \"{}\"; choose from {}", name,
                               join(assignment_names(), ", ")));
}

Rubric standard_rubric(const Assignment& assignment) {
  Rubric rubric = parse_rubric(assignment.suite().at("rubric.toml"), "rubric.toml");
  rubric.assignment = assignment.name();
  return rubric;
}

// The one TOML file at the top of a suite.
std::optional<std::string> find_rubric(const Files& files, const std::string& folder) {
  std::vector<std::string> found;
  for (const auto& [path, bytes] : files) {
    if (lower(path) == "rubric.toml") return path;
    if (extension_of(path) == ".toml" && folder_of(path).empty()) found.push_back(path);
  }
  if (found.size() > 1) {
    throw InputError(fmt::format("{}: which of {} is the rubric? Call it rubric.toml", folder,
                                 join(found, " and ")));
  }
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

void check_mentions(const Rubric& rubric, const Rubric& standard,
                    const std::vector<Check>& checks) {
  for (const Rubric::Mention& mention : rubric.mentions) {
    std::vector<std::string> known;
    if (mention.table != "penalties") {
      for (const auto& [group, weight] : standard.groups) known.push_back(group);
    }
    for (const Check& check : checks) {
      if (mention.table == "penalties" && check.group == "rules")
        known.push_back(name_of(check.name));
      if (mention.table != "penalties" && std::ranges::count(known, check.group) == 0) {
        known.push_back(check.group);
      }
    }
    const bool is_check =
        mention.table == "checks" && std::ranges::count(checks, mention.name, &Check::name) > 0;
    if (is_check || std::ranges::count(known, mention.name) > 0) continue;
    throw InputError(fmt::format("{}: unknown key \"{}\" in [{}]; the keys here are {}{}",
                                 mention.place, mention.name, mention.table, join(known, ", "),
                                 mention.table == "checks" ? " and the name of any check" : ""));
  }
}

void plan_checks(Course& course, const std::string& folder) {
  std::vector<Check> checks = {
      {.name = "build/compiles", .group = "build", .description = "It compiles and links."}};
  for (const auto& more : {rule_checks(), course.assignment->plan(course)}) {
    checks.insert(checks.end(), more.begin(), more.end());
  }
  check_mentions(course.rubric, standard_rubric(*course.assignment), checks);
  // The built-in rubric may speak of a trace that this suite lacks.
  std::erase_if(course.rubric.checks, [&](const auto& rule) {
    return !course.rubric.groups.contains(rule.first) &&
           std::ranges::count(checks, rule.first, &Check::name) == 0;
  });
  bool carries_marks = false;
  for (Check& check : checks) {
    if (std::ranges::count(checks, check.name, &Check::name) > 1) {
      throw InputError(
          fmt::format("{}: two checks are called {}; rename the trace", folder, check.name));
    }
    const CheckRule rule = course.rubric.rule_for(check);
    check.disclosure = *rule.disclosure;
    if (!*rule.enabled) continue;
    course.checks.push_back(check);
    carries_marks = carries_marks || *rule.weight * course.rubric.groups.at(check.group) > 0;
  }
  if (!carries_marks) throw InputError(folder + ": the rubric leaves no check that carries marks");
}

}  // namespace

std::vector<std::string> assignment_names() {
  std::vector<std::string> names;
  for (const Assignment* assignment : assignments()) names.push_back(assignment->name());
  return names;
}

Course load_rubric(const CourseChoice& choice) {
  Course course{.origin = choice.suite};
  if (!choice.suite.empty()) course.files = read_suite_files(choice.suite);
  const std::optional<std::string> own = find_rubric(course.files, choice.suite);
  const auto read_own = [&](const Rubric& base) {
    return own ? parse_rubric(course.files.at(*own), choice.suite + "/" + *own, base) : base;
  };

  const std::string declared = read_own({}).assignment;
  if (!declared.empty() && !choice.assignment.empty() && declared != choice.assignment) {
    throw InputError(fmt::format("{}: this suite is for the assignment {}, not {}", choice.suite,
                                 declared, choice.assignment));
  }
  const std::string name = !declared.empty() ? declared : choice.assignment;
  course.assignment = &find_assignment(name.empty() ? "buddy" : name);

  Rubric standard = standard_rubric(*course.assignment);
  if (!choice.suite.empty()) standard.mentions.clear();
  course.rubric = read_own(standard);
  if (choice.seed) course.rubric.seed = *choice.seed;
  return course;
}

Course load_course(const CourseChoice& choice) {
  Course course = load_rubric(choice);
  const Files standard_files = course.assignment->suite();
  course.cases = parse_cases(course.files, choice.suite);
  if (course.cases.empty()) {
    // A rubric on its own sets the built-in traces.
    if (!choice.suite.empty() && !find_rubric(course.files, choice.suite))
      throw InputError(choice.suite + ": the suite has no .trace files");
    course.cases = parse_cases(standard_files, "");
    course.files.insert(standard_files.begin(), standard_files.end());
  }
  course.files.try_emplace("TASK.md", standard_files.at("TASK.md"));
  std::erase_if(course.files, [](const auto& file) { return extension_of(file.first) == ".toml"; });
  plan_checks(course, choice.suite);
  return course;
}

}  // namespace buddylab
