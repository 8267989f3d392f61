#include "tools/handout/handout.h"

#include <algorithm>

#include "golden/transcript/cases.h"
#include "support/files.h"
#include "support/paths.h"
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
  std::erase_if(rubric.groups, [&](const auto& group) {
    return std::ranges::count(checks, group.first, &Check::group) == 0 &&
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
