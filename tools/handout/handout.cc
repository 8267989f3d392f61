#include "tools/handout/handout.h"

#include <algorithm>

#include "golden/model_run.h"
#include "golden/text.h"
#include "tools/handout/embedded.h"

namespace buddylab {
namespace {

bool is_public(const Course& course, const Case& test) {
  const auto check = std::ranges::find(course.checks, printable(test.name), &Check::name);
  return check != course.checks.end() && check->disclosure == Disclosure::kAll;
}

// The course's rubric, for the public checks alone.
Rubric public_rubric(const Course& course) {
  Rubric rubric = course.rubric;
  rubric.seed = Rubric().seed;
  rubric.disclosure = Disclosure::kAll;
  std::vector<Check> checks = course.checks;
  for (const Case& test : course.cases) {
    if (is_public(course, test)) continue;
    rubric.checks.erase(test.name);
    std::erase_if(checks, [&](const Check& check) { return check.name == printable(test.name); });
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
  const ModelFactory model = find_model(assignment.name());
  Files files = assignment.starter();
  files.merge(Files(assignment.interface().headers));
  files.merge(files_under(handout_files(), model != nullptr ? "traces" : assignment.name()));
  for (auto [name, text] : files_under(handout_files(), "common")) {
    if (const std::size_t at = text.find("@FLAGS@"); at != std::string::npos) {
      text.replace(at, 7, join(course.rubric.c_flags, " "));
    }
    // Under their real names, these would be part of buddylab's own build.
    files[name == "bazelrc.in" ? ".bazelrc" : name.ends_with(".in") ? stem_of(name) : name] = text;
  }
  files["repositories.bzl"] = handout_files().at("repositories.bzl");
  files["TASK.md"] = course.files.at("TASK.md");
  files["tests/rubric.toml"] = format_rubric(public_rubric(course));
  for (const Case& test : course.cases) {
    if (!is_public(course, test)) continue;
    const Trace& trace = test.trace;
    files["tests/" + test.name + ".trace"] =
        (trace.description.empty() ? "" : "# " + trace.description + "\n") + format_trace(trace);
    files["tests/" + test.name + ".expected"] = transcript(trace, *run_model(trace, model));
  }
  return files;
}

}  // namespace buddylab
