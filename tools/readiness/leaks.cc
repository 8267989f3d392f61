#include "tools/readiness/leaks.h"

#include <fmt/core.h>

#include <algorithm>

#include "golden/trace/trace.h"
#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/classroom/similarity/code_sample.h"
#include "tools/classroom/similarity/fingerprints.h"
#include "tools/handout/handout.h"
#include "tools/submission/find/c_tokens.h"
#include "tools/submission/find/sources.h"

namespace buddylab {
namespace {

// What a test does, whatever its comments and the names of its blocks.
std::string essence_of(const Case& test) {
  if (test.program) {
    const std::vector<std::string_view> tokens = c_tokens(*test.program);
    return join({tokens.begin(), tokens.end()}, " ");
  }
  std::string calls;
  for (const Step& step : test.trace.steps)
    calls += fmt::format("{} {} {} {} {} {};", static_cast<int>(step.op), step.initial_size,
                         step.min_size, step.pointer, step.offset, step.size);
  return calls;
}

std::string without_layout(std::string_view text) {
  std::string rest(text);
  std::erase_if(
      rest, [](char c) { return std::string_view(" \t\r\n`").find(c) != std::string_view::npos; });
  return rest;
}

void find_leaked_tests(const Course& course, const Files& handout,
                       std::vector<std::string>& leaks) {
  Files known;  // Where students can find each test, by its essence.
  const std::vector<Case> built_in =
      course.files.contains("assignment.toml")
          ? std::vector<Case>()
          : course.assignment->read_cases(course.assignment->data().suite, "");
  for (const Case& test : course.cases) {
    if (course.is_public(test)) known[essence_of(test)] = "the public " + test.name;
  }
  for (const Case& test : built_in)
    known[essence_of(test)] = "the built-in " + test.name + ", which anyone with buddylab has";
  for (const Case& test : course.cases) {
    const bool is_graded =
        std::ranges::count(course.checks, printable(test.name), name_in_part<CheckSpec>) > 0;
    if (!is_graded || course.is_public(test)) continue;
    if (const auto same = known.find(essence_of(test)); same != known.end()) {
      leaks.push_back(
          fmt::format("{} is not disclosed, but it is the same as {}.", test.name, same->second));
      continue;
    }
    Trace bare = test.trace;
    bare.description.clear();
    const std::string calls = without_layout(test.program ? *test.program : format_trace(bare));
    for (const auto& [path, text] : handout) {
      if (without_layout(text).find(calls) != std::string::npos)
        leaks.push_back(fmt::format("{} is not disclosed, but the handout's {} has its calls.",
                                    test.name, path));
    }
  }
}

// A solution is written on the starter, so the two are bound to share some code.
void find_leaked_solution(const Course& course, const Submission& solution, const Files& handout,
                          std::vector<std::string>& leaks) {
  const std::vector<Fingerprint> secret = fingerprints_of(own_code_of(solution, {}, course));
  for (const auto& [path, text] : handout) {
    if (!is_source(path) && !is_header(path) && extension_of(path) != ".md") continue;
    std::vector<Fingerprint> shared;
    std::ranges::set_intersection(secret, fingerprints_of({{path, text}}),
                                  std::back_inserter(shared));
    if (10 * shared.size() > 8 * secret.size())
      leaks.push_back(fmt::format("The handout's {} has nearly all of the solution.", path));
  }
}

}  // namespace

std::vector<std::string> find_leaks(const Course& course,
                                    const std::optional<Submission>& solution) {
  const Files handout = make_handout(course);
  std::vector<std::string> leaks;
  find_leaked_tests(course, handout, leaks);
  if (solution) find_leaked_solution(course, *solution, handout, leaks);
  const bool hides_random_checks = std::ranges::any_of(course.checks, [](const CheckSpec& check) {
    return check.group == "random" && check.disclosure != Disclosure::kAll;
  });
  if (hides_random_checks && course.rubric.seed == Rubric().seed)
    leaks.emplace_back(
        "The random checks are not disclosed, but their seed is the default, so students can make "
        "them. Set `seed`.");
  return leaks;
}

}  // namespace buddylab
