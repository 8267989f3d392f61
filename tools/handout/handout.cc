#include "tools/handout/handout.h"

#include <algorithm>

#include "golden/transcript/cases.h"
#include "support/files.h"
#include "support/template.h"
#include "support/text.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric.h"
#include "tools/handout/embedded.h"

namespace buddylab {
namespace {

// Each file of a handout's build, and its template in files/. Under their real names, Bazel would
// take the templates for part of buddylab's own build.
constexpr std::pair<const char*, const char*> kBuildFiles[] = {{".bazelrc", "bazelrc.in"},
                                                               {"BUILD", "BUILD.in"},
                                                               {"Makefile", "Makefile.in"},
                                                               {"WORKSPACE", "WORKSPACE.in"}};

// The course's rubric with the default seed, and with every mention of undisclosed traces removed.
Rubric public_rubric(const Course& course) {
  Rubric rubric = course.rubric;
  rubric.seed = Rubric().seed;
  rubric.disclosure = Disclosure::kAll;
  std::vector<Check> checks = course.checks;
  for (const Case& test : course.cases) {
    if (course.is_public(test)) continue;
    std::erase_if(rubric.checks,
                  [&](const auto& rule) { return ("/" + rule.first).ends_with("/" + test.name); });
    std::erase_if(checks,
                  [&](const Check& check) { return check.name_in_part() == printable(test.name); });
  }
  for (const Check& check : course.checks) {
    if (std::ranges::count(checks, check.group, &Check::group) > 0) continue;
    rubric.groups.erase(check.group);
    rubric.checks.erase(check.group);
  }
  for (auto& [name, rule] : rubric.checks) rule.disclosure.reset();
  return rubric;
}

}  // namespace

Files make_handout(const Course& course) {
  const Assignment& assignment = *course.assignment;
  Files files = assignment.data().starter;
  for (const auto& [name, text] : assignment.interface().headers) {
    files.try_emplace(
        name, (course.rubric.task_file.empty()
                   ? ""
                   : "/* Where TASK.md differs from the comments here, TASK.md holds. */\n") +
                  text);
  }
  files.merge(assignment.handout_tests(course));
  files["TASK.md"] = course.files.at("TASK.md");
  files["tests/rubric.toml"] = format_rubric(public_rubric(course));
  // An assignment with a course's own functions brings its own build.
  if (files.contains("Makefile")) return files;
  for (const auto& [name, template_name] : kBuildFiles) {
    files[name] = render_template(handout_files(), template_name,
                                  {{"c_flags", join(course.rubric.build.c_flags, " ")},
                                   {"has_runme", files.contains("runme.c")}});
  }
  files["repositories.bzl"] = handout_files().at("repositories.bzl");
  return files;
}

}  // namespace buddylab
