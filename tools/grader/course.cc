#include "tools/grader/course.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <utility>

#include "golden/trace/trace.h"
#include "support/digest.h"
#include "support/error.h"
#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/grader/checkpoint.h"
#include "tools/grader/outcome.h"
#include "tools/grader/result.h"
#include "tools/grader/rule_checks.h"
#include "tools/grader/suite_warnings.h"
#include "tools/submission/find/sources.h"

namespace buddylab {
namespace {

constexpr const char* kAssignmentFile = "assignment.toml";

bool is_in_solution(const std::string& path) {
  return lower(path).starts_with("solution/") || lower(path).starts_with("solutions/");
}

bool has_check(const std::vector<CheckSpec>& checks, const std::string& name) {
  return std::ranges::any_of(checks, [&](const CheckSpec& check) {
    return std::ranges::count(rubric_keys(check), name) > 0;
  });
}

const AssignmentEntry& find_assignment(const std::string& name,
                                       std::span<const AssignmentEntry> assignments) {
  std::vector<std::string> names;
  for (const AssignmentEntry& entry : assignments) {
    if (entry.name.empty()) continue;
    if (name.empty() || entry.name == name) return entry;
    names.emplace_back(entry.name);
  }
  throw InputError(fmt::format("there is no assignment \"{}\"; choose from {}.{}", name,
                               join(names, ", "), suggestion(name, names)));
}

// Returns the path of a suite's rubric: rubric.toml, or else the only TOML file in its top folder.
std::optional<std::string> find_rubric(const Files& files, const std::string& folder) {
  std::vector<std::string> found;
  for (const auto& [path, bytes] : files) {
    if (lower(path) == "rubric.toml") return path;
    if (extension_of(path) == ".toml" && folder_of(path).empty() && path != kAssignmentFile)
      found.push_back(path);
  }
  if (found.size() > 1) {
    throw InputError(fmt::format("{}: which of {} is the rubric? Call it rubric.toml", folder,
                                 join(found, " and ")));
  }
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

// The names that may be keys of one of the rubric's tables. [checks] also takes any check's name.
std::vector<std::string> keys_of(Rubric::Table table, const Rubric& built_in,
                                 const std::vector<CheckSpec>& checks) {
  std::vector<std::string> keys;
  if (table == Rubric::Table::kPenalties) {
    for (const CheckSpec& check : checks) {
      if (check.group == "rules") keys.push_back(name_of(check.name));
    }
    return keys;
  }
  for (const auto& [group, weight] : built_in.groups) keys.push_back(group);
  for (const CheckSpec& check : checks) {
    if (std::ranges::count(keys, check.group) == 0) keys.push_back(check.group);
  }
  return keys;
}

void reject_unknown_names(const Rubric& rubric, const Rubric& built_in,
                          const std::vector<CheckSpec>& checks) {
  for (const Rubric::Mention& mention : rubric.mentions) {
    const std::vector<std::string> keys = keys_of(mention.table, built_in, checks);
    const bool takes_checks = mention.table == Rubric::Table::kChecks;
    if (std::ranges::count(keys, mention.name) > 0 ||
        (takes_checks && has_check(checks, mention.name))) {
      continue;
    }
    std::vector<std::string> names = keys;
    for (const CheckSpec& check : checks) {
      if (takes_checks) names.push_back(name_in_part(check));
    }
    throw InputError(fmt::format("{}: unknown key \"{}\" in [{}]; the keys here are {}{}.{}",
                                 mention.place, mention.name, table_name(mention.table),
                                 join(keys, ", "), takes_checks ? " and the name of any check" : "",
                                 suggestion(mention.name, names)));
  }
}

bool follows_unmarked_check(const CheckSpec& check, const std::vector<CheckSpec>& checks,
                            const Rubric& rubric) {
  const auto leader = std::ranges::find(checks, check.follows, &CheckSpec::name);
  const auto own_rule = rubric.checks.find(check.name);
  if (leader == checks.end() || (own_rule != rubric.checks.end() && own_rule->second.enabled))
    return false;
  return !rubric.gives_weight_to(*leader);
}

void plan_checks(Course& course, const Rubric& built_in) {
  Plan plan = whole_plan(course);
  std::vector<CheckSpec>& checks = plan.checks;
  course.gates = std::move(plan.gates);
  course.unmarked = std::move(plan.unmarked);
  reject_unknown_names(course.rubric, built_in, checks);
  // The built-in rubric may have a rule for a trace that this suite lacks. Drop such rules.
  std::erase_if(course.rubric.checks, [&](const auto& rule) {
    return !course.rubric.groups.contains(rule.first) && !has_check(checks, rule.first);
  });
  for (CheckSpec& check : checks) {
    if (std::ranges::count(checks, check.name, &CheckSpec::name) > 1) {
      throw InputError(
          fmt::format("{}: two checks are called {}; rename the trace", course.origin, check.name));
    }
    if (!course.rubric.groups.contains(check.group)) {
      throw InputError(fmt::format("the rubric of {} gives no weight to the group \"{}\", of {}",
                                   course.assignment_name(), check.group, check.name));
    }
    const CheckRule rule = course.rubric.rule_for(check);
    check.disclosure = *rule.disclosure;
    // A check that runs the calls of a workload or a scenario again is as secret as that is.
    if (const auto leader = std::ranges::find(checks, check.follows, &CheckSpec::name);
        leader != checks.end() && (leader->group == "workloads" || leader->group == "scenarios"))
      check.disclosure = std::max(check.disclosure, *course.rubric.rule_for(*leader).disclosure);
    if (!*rule.enabled || follows_unmarked_check(check, checks, course.rubric)) continue;
    course.checks.push_back(check);
  }
  keep_to_stage(course);
  if (course.stage)
    course.notes.push_back(fmt::format(
        "This is a checkpoint: it asks only for the functions up to {}.", name_of(*course.stage)));
  if (std::ranges::none_of(course.checks, [&](const CheckSpec& check) {
        return course.rubric.gives_weight_to(check) && course.rubric.groups.at(check.group) > 0;
      }))
    throw InputError(course.origin + ": the rubric leaves no check that carries marks");
}

std::string digest_of_suite(const Course& course) {
  constexpr std::size_t kDigits = 16;
  Rubric rubric = course.rubric;
  rubric.seed = 0;
  Files parts = {{"rubric.toml", format_rubric(rubric)}};
  for (const Case& test : course.cases)
    parts[test.name + ".trace"] = test.program.value_or(format_trace(test.trace));
  if (course.assignment->interface().adapter)
    parts.merge(Files(course.assignment->interface().adapter->files));
  if (course.files.contains(kAssignmentFile))
    parts[kAssignmentFile] = course.files.at(kAssignmentFile);
  return digest_files(parts).substr(0, kDigits);
}

struct CourseSettings {
  Course course;
  Rubric built_in;  // The assignment's own rubric, before the course changed it.
};

CourseSettings read_settings(const CourseChoice& choice,
                             std::span<const AssignmentEntry> assignments) {
  Course course{.origin = choice.suite, .is_students_copy = choice.is_students_copy};
  std::vector<std::string> passed_over;
  if (!choice.suite.empty()) course.files = read_suite_files(choice.suite, &passed_over);
  std::erase_if(passed_over, is_in_solution);
  for (const auto& [path, bytes] : course.files) {
    if (is_in_solution(path)) course.solution[path] = bytes;
  }
  std::erase_if(course.files, [](const auto& file) { return is_in_solution(file.first); });
  const std::optional<std::string> own_rubric = find_rubric(course.files, choice.suite);
  const auto apply_own_rubric = [&](const Rubric& base) {
    return own_rubric
               ? parse_rubric(course.files.at(*own_rubric), choice.suite + "/" + *own_rubric, base)
               : base;
  };

  const Rubric own = apply_own_rubric({});
  std::string name = own.assignment;
  if (course.files.contains(kAssignmentFile)) {
    course.assignment = std::ranges::find(assignments, "", &AssignmentEntry::name)
                            ->make_from_suite(course.files, choice.suite, own);
    name = course.assignment->data().name;
  }
  if (!name.empty() && !choice.assignment.empty() && name != choice.assignment) {
    throw InputError(fmt::format("{}: this suite is for the assignment {}, not {}", choice.suite,
                                 name, choice.assignment));
  }
  if (!course.assignment) {
    const AssignmentEntry& entry =
        find_assignment(name.empty() ? choice.assignment : name, assignments);
    course.assignment = entry.make(own);
    name = entry.name;
  }
  // A task that `suite` wrote out, and that nobody has edited since, follows the rubric.
  if (const auto entry = std::ranges::find(assignments, name, &AssignmentEntry::name);
      entry != assignments.end() && course.files.contains("TASK.md") &&
      course.files["TASK.md"] == entry->make({})->data().suite.at("TASK.md"))
    course.files["TASK.md"] = entry->make(own)->data().suite.at("TASK.md");

  const AssignmentData& data = course.assignment->data();
  Rubric built_in = parse_rubric(data.suite.at("rubric.toml"), "rubric.toml",
                                 parse_rubric(data.weights, "weights.toml"));
  // The built-in rubric may name built-in traces, which a course's own suite need not have, so
  // those names must not be reported as misspelt.
  if (!choice.suite.empty()) built_in.mentions.clear();
  course.rubric = apply_own_rubric(built_in);
  course.rubric.assignment = name;
  if (choice.seed) course.rubric.seed = *choice.seed;
  if (choice.stage) course.rubric.stage = choice.stage;
  for (const auto& [path, bytes] : course.files) {
    const bool is_stray_text = extension_of(path) == ".md" && path != "TASK.md" &&
                               lower(name_of(path)) != "readme.md" &&
                               !course.files.contains(kAssignmentFile);
    if (is_stray_text ||
        (extension_of(path) == ".toml" && path != own_rubric && path != kAssignmentFile))
      passed_over.push_back(path);
  }
  course.warnings = suite_warnings(course, passed_over);
  return {std::move(course), std::move(built_in)};
}

Course with_checks(Course course, const Rubric& built_in) {
  const Files& built_in_suite = course.assignment->data().suite;
  course.cases = course.assignment->read_cases(course.files, course.origin);
  if (course.cases.empty() && !course.files.contains(kAssignmentFile)) {
    // A suite that is only a rubric applies to the built-in traces.
    if (!course.origin.empty() && !find_rubric(course.files, course.origin))
      throw InputError(course.origin + ": the suite has no .trace files, and nothing else that " +
                       course.assignment_name() + " runs");
    course.cases = course.assignment->read_cases(built_in_suite, "");
    course.files.insert(built_in_suite.begin(), built_in_suite.end());
  }
  course.files.try_emplace("TASK.md", built_in_suite.at("TASK.md"));
  const bool takes_code = course.assignment->interface().adapter.has_value();
  std::erase_if(course.files, [&](const auto& file) {
    return (extension_of(file.first) == ".toml" && file.first != kAssignmentFile) ||
           (!takes_code && (is_source(file.first) || is_header(file.first)));
  });
  plan_checks(course, built_in);
  course.suite_digest = digest_of_suite(course);
  return course;
}

// Takes out of a suite the test that an error is about, and notes why. Returns false if the error
// is about anything else.
bool leave_out_test(Course& course, const std::string& error) {
  for (const auto& [path, bytes] : course.files) {
    const std::string source = std::filesystem::path(course.origin) / path;
    const bool is_test = extension_of(path) != ".toml" && !path.starts_with("adapter.") &&
                         !path.starts_with("support/");
    if (!is_test ||
        !(error.starts_with(source + ":") || error.starts_with(course.origin + "/" + path + ":")))
      continue;
    course.notes.push_back(
        fmt::format("The test {} is wrong, and was left out.\n{}", source, error));
    course.files.erase(std::string(path));
    return true;
  }
  return false;
}

}  // namespace

bool Course::is_public(const Case& test) const {
  const auto check = std::ranges::find(checks, printable(test.name), name_in_part<CheckSpec>);
  return check != checks.end() && check->disclosure == Disclosure::kAll;
}

Plan whole_plan(const Course& course) {
  Plan own = course.assignment->plan(course);
  for (auto* const list : {&own.checks, &own.unmarked}) {
    for (CheckSpec& check : *list) {
      if (check.group != "rules") check.after.emplace_back("rules");
    }
  }
  Plan one_part{{{"build/compiles", "build", "It compiles and links.",
                  [](const Grading&) { return Outcome::passed(); }}}};
  one_part.add(rule_checks());
  one_part.add(std::move(own.checks));
  assign_stages(course.assignment->interface(), one_part);
  Plan whole{.gates = std::move(own.gates), .unmarked = std::move(own.unmarked)};
  for (const std::string& part : course.assignment->part_names()) {
    for (CheckSpec check : one_part.checks) {
      for (std::string* const name : {&check.name, &check.follows}) {
        if (!part.empty() && !name->empty()) name->insert(0, part + "/");
      }
      check.part = part;
      whole.checks.push_back(std::move(check));
    }
  }
  return whole;
}

Course load_course_settings(const CourseChoice& choice,
                            std::span<const AssignmentEntry> assignments) {
  return read_settings(choice, assignments).course;
}

Course load_course(const CourseChoice& choice, std::span<const AssignmentEntry> assignments) {
  auto [settings, built_in] = read_settings(choice, assignments);
  for (;;) {
    try {
      return with_checks(settings, built_in);
    } catch (const InputError& error) {
      if (!choice.is_students_copy || !leave_out_test(settings, error.what())) throw;
    }
  }
}

}  // namespace buddylab
