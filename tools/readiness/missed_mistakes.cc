#include "tools/readiness/missed_mistakes.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/files/paths.h"
#include "support/parallel.h"
#include "support/rng.h"
#include "support/text/text.h"
#include "tools/classroom/similarity/code_sample.h"
#include "tools/grader/grade.h"
#include "tools/readiness/mutate.h"
#include "tools/submission/find/c_tokens.h"
#include "tools/submission/find/sources.h"

namespace buddylab {
namespace {

struct Mistake {
  std::string what;
  Submission submission;
};

// The first line of a wrong allocator says what is wrong with it.
std::vector<Mistake> known_mistakes(const Course& course) {
  const Files& files = course.assignment->data().wrong_allocators;
  Files headers = files;
  std::erase_if(headers, [](const auto& file) { return !is_header(file.first); });
  std::vector<Mistake> mistakes;
  for (const auto& [path, text] : files) {
    if (!is_source(path)) continue;
    Mistake& mistake = mistakes.emplace_back(
        Mistake{std::string(trim(split_lines(text).at(0).substr(2))), {headers}});
    mistake.submission.files[course.assignment->interface().entry + extension_of(path)] = text;
  }
  return mistakes;
}

std::vector<Mistake> changes_to(const Submission& solution, const Course& course) {
  constexpr std::size_t kMostChanges = 24;
  std::vector<std::pair<std::string, Mutant>> mutants;
  for (const auto& [path, text] : own_code_of(solution, {}, course)) {
    for (const auto& change : {with_changed_operator, with_deleted_statement}) {
      for (Mutant& mutant : change(solution.files.at(path)))
        mutants.emplace_back(path, std::move(mutant));
    }
  }
  // A change to a comment is no mistake.
  std::erase_if(mutants, [&](const auto& each) {
    return c_tokens(each.second.source) == c_tokens(solution.files.at(each.first));
  });
  Rng(1, "changes").shuffle(mutants);
  mutants.resize(std::min(mutants.size(), kMostChanges));
  std::vector<Mistake> mistakes;
  for (const auto& [path, mutant] : mutants) {
    mistakes.push_back(
        {fmt::format("near {}:{}, {}", path, mutant.lines[0], mutant.description), solution});
    mistakes.back().submission.files[path] = mutant.source;
  }
  return mistakes;
}

// A wrong allocator brings no tests of its own, and may break rules that it is not there to show.
bool is_caught(const Result& result) {
  return std::ranges::any_of(result.checks, [](const Check& check) {
    return check.verdict == Verdict::kFail && check.marks_lost() > 0 && check.group != "tests" &&
           check.group != "rules";
  });
}

}  // namespace

MistakesTried try_mistakes(const Course& course, const std::optional<Submission>& solution,
                           const Sandbox& sandbox, const GradeOptions& options) {
  std::vector<Mistake> mistakes;
  if (course.rubric.task_file.empty()) mistakes = known_mistakes(course);
  MistakesTried tried{.are_known = !mistakes.empty()};
  if (mistakes.empty() && solution) mistakes = changes_to(*solution, course);

  std::vector<Result> results(mistakes.size());
  parallel_for(mistakes.size(), options.jobs, [&](std::size_t i) {
    results[i] =
        grade(course, mistakes[i].submission, sandbox, {.quick = true, .explains_failures = false});
    if (results[i].status == Status::kGraded && !is_caught(results[i]) && !options.quick)
      results[i] = grade(course, mistakes[i].submission, sandbox, {.explains_failures = false});
  });
  for (std::size_t i = 0; i < mistakes.size(); ++i) {
    if (results[i].status != Status::kGraded) continue;
    ++tried.count;
    if (!is_caught(results[i])) tried.missed.push_back(mistakes[i].what);
  }
  return tried;
}

}  // namespace buddylab
