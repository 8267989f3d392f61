#include "tools/grader/checkpoint.h"

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "support/error.h"
#include "tools/grader/outcome.h"
#include "tools/submission/find/outline.h"
#include "tools/submission/inspect/object.h"

namespace buddylab {
namespace {

bool is_about_the_build(const std::string& group) { return group == "build" || group == "rules"; }

// A rubric whose marks are all for `malloc`, or for that and `free`, is a checkpoint in all but
// name.
std::optional<Stage> stage_by_weights(const Course& course) {
  std::optional<Stage> latest;
  for (const CheckSpec& check : course.checks) {
    if (is_about_the_build(check.group) || course.rubric.groups.at(check.group) == 0 ||
        !course.rubric.gives_weight_to(check))
      continue;
    if (!stage_named(check.group)) return std::nullopt;
    latest = std::max(latest, stage_named(check.group));
  }
  return latest == Stage::kRealloc ? std::nullopt : latest;
}

// With most checks gone, the marks for compiling and for keeping the rules are a large share. The
// starter would earn them, so they wait until something works.
Gate nothing_works_gate(Stage stage) {
  const auto find_fault = [stage](const Grading& grading) -> std::optional<Outcome> {
    std::vector<std::string> failed;
    for (const CheckRun* const run : grading.finished) {
      if (is_about_the_build(run->spec->group) ||
          run->spec->stage < std::min(stage, Stage::kMalloc))
        continue;
      if (run->outcome.credit > 0) return std::nullopt;
      if (run->outcome.verdict == Verdict::kFail) failed.push_back(run->name);
    }
    if (failed.empty()) return std::nullopt;
    return Outcome::blocked("At a checkpoint, this earns nothing until some calls go right.",
                            failed);
  };
  return {find_fault, [](const CheckRun& run) { return is_about_the_build(run.spec->group); }};
}

}  // namespace

std::string function_of_stage(const Interface& interface, Stage stage) {
  const Interface::Roles& roles = interface.roles;
  return std::array{roles.init, roles.malloc, roles.free, roles.realloc}.at(
      static_cast<int>(stage));
}

bool is_unwritten(const Program& program, Stage stage) {
  const std::string function = unqualified(function_of_stage(program.interface(), stage));
  bool is_there = false;
  for (const Object& object : program.objects()) {
    const Outline found = outline(program.sources().at(object.source));
    // A course may have students write `free`, and rename it with a macro.
    const std::string name(found.functions.contains(function) ? function : name_of(stage));
    if (found.working_functions.contains(name)) return false;
    is_there |= found.functions.contains(name);
  }
  return is_there && !function.empty();
}

void assign_stages(const Interface& interface, Plan& plan) {
  const Stage last = interface.roles.realloc.empty() ? Stage::kFree : Stage::kRealloc;
  for (CheckSpec& check : plan.checks) {
    if (!check.stage)
      check.stage =
          is_about_the_build(check.group) ? Stage::kInit : stage_named(check.group).value_or(last);
  }
}

void keep_to_stage(Course& course) {
  course.stage = course.rubric.stage ? course.rubric.stage : stage_by_weights(course);
  if (!course.stage) return;
  std::erase_if(course.checks, [&](const CheckSpec& check) { return check.stage > course.stage; });
  if (course.stage == Stage::kInit && course.assignment->interface().roles.init.empty())
    throw InputError(course.assignment_name() + " has no init function. Choose a later stage");
  if (course.stage != Stage::kRealloc) course.unmarked.clear();
  course.gates.push_back(nothing_works_gate(*course.stage));
}

}  // namespace buddylab
