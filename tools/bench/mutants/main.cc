// Measures how often a report shows the line that is to blame.
//
//   mutants COUNT ASSIGNMENT FILE...
//
// Each FILE is a right allocator. Its mutants are graded in a fixed random order until COUNT have
// been caught. One is a hit if its changed line is among the lines of the first finding.
#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <thread>

#include "support/error.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/rng.h"
#include "support/text/text.h"
#include "tools/assignments/registry.h"
#include "tools/bench/mutants/mutate.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

struct Tally {
  std::size_t passed = 0;  // Mutants that failed no check.
  std::size_t caught = 0;
  std::size_t named = 0;
  std::size_t first = 0;
  std::size_t shown = 0;

  void print(std::string_view name) const {
    const auto percent = [&](std::size_t part) {
      return 100.0 * static_cast<double>(part) / static_cast<double>(caught);
    };
    fmt::print(
        "{}: {} caught, {} passed; the line is first for {:.0f}%, and shown for {:.0f}%; the cause "
        "is named for {:.0f}%\n",
        name, caught, passed, percent(first), percent(shown), percent(named));
  }
};

// Returns the example of the first finding, or nullopt if no check fails.
std::optional<Check> first_failure(const Result& result) {
  const std::vector<Finding> found = findings(result);
  if (found.empty() || found[0].example->verdict != Verdict::kFail) return std::nullopt;
  return *found[0].example;
}

void measure(const Course& course, const Sandbox& sandbox, const std::string& path,
             std::size_t count, Tally& total) {
  std::vector<Mutant> mutants = mutants_of(read_file(path));
  Rng(1, name_of(path)).shuffle(mutants);
  Tally own;
  for (const Mutant& mutant : mutants) {
    if (own.caught == count) break;
    // The samples of the fit assignments take their policy from a header of the wrong allocators.
    Submission submission{.files = course.assignment->data().wrong_allocators};
    std::erase_if(submission.files,
                  [](const auto& file) { return extension_of(file.first) != ".h"; });
    submission.files["virtual_alloc.c"] = mutant.source;
    const unsigned jobs = std::thread::hardware_concurrency();
    const Result quick = grade(course, submission, sandbox, {.quick = true, .jobs = jobs});
    if (quick.status != Status::kGraded) continue;
    std::optional<Check> failure = first_failure(quick);
    if (!failure) failure = first_failure(grade(course, submission, sandbox, {.jobs = jobs}));
    const std::vector<BlamedLine> lines = failure ? failure->lines : std::vector<BlamedLine>();
    const auto changed = std::ranges::find(lines, mutant.line, &BlamedLine::line);
    for (Tally* const tally : {&own, &total}) {
      ++(failure ? tally->caught : tally->passed);
      tally->named += failure && failure->has_named_cause() ? 1 : 0;
      tally->shown += changed != lines.end() ? 1 : 0;
      tally->first += changed != lines.end() && changed == lines.begin() ? 1 : 0;
    }
    if (changed != lines.end()) continue;
    std::string shown;
    for (const BlamedLine& line : lines) shown += fmt::format(" {}", line.line);
    fmt::print(stderr, "  {}:{}: {}\n    {}\n", name_of(path), mutant.line,
               trim(mutant.changed_line), failure ? failure->cause + ", at" + shown : "passed");
  }
  if (own.caught == 0) throw InputError(path + ": no mutant of it could be built and caught");
  own.print(name_of(path));
}

}  // namespace
}  // namespace buddylab

int main(int argc, char** argv) try {
  using namespace buddylab;
  if (argc < 4) throw InputError("usage: mutants COUNT ASSIGNMENT FILE...");
  const Course course = load_course({.assignment = argv[2]}, assignments());
  const Sandbox sandbox(false);
  Tally total;
  for (int i = 3; i < argc; ++i) measure(course, sandbox, argv[i], std::stoul(argv[1]), total);
  total.print("all");
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
