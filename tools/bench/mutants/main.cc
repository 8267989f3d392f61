// Measures how often a report shows the line that is to blame.
//
//   mutants COUNT SEED ASSIGNMENT FILE...
//   mutants listed ASSIGNMENT FILE...
//
// In the second form, the mutants of NAME.c are those that NAME.toml lists.
// Each FILE is a right allocator. Its mutants of each kind are graded in an order that SEED
// chooses, until COUNT have been caught. One is a hit if its changed line, or a neighbour of its
// deleted line, is among the lines of the first finding.
#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <span>
#include <thread>
#include <utility>

#include "support/error.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/rng.h"
#include "support/text/text.h"
#include "tools/assignments/registry.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/readiness/mutate.h"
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

// Returns the example of the first finding, or nullopt if no check fails. A student's allocator
// may mishandle NULL or size 0 with no mistake put in, so findings about those are passed over.
std::optional<Check> first_failure(const Result& result) {
  std::vector<Finding> found = findings(result);
  std::erase_if(found, [](const Finding& each) {
    return each.example->group == "edge" && each.checks.size() == 1;
  });
  if (found.empty() || found[0].example->verdict != Verdict::kFail) return std::nullopt;
  return *found[0].example;
}

// Grades mutants of the file at `path` until `count` have been caught, and adds them to two
// tallies.
void measure(const Course& course, const Sandbox& sandbox, const std::string& path,
             const std::vector<Mutant>& mutants, std::size_t count, Tally& own, Tally& total) {
  const std::size_t enough = own.caught + count;
  for (const Mutant& mutant : mutants) {
    if (own.caught == enough) break;
    // The samples of the fit assignments take their policy from a header of the wrong allocators.
    Submission submission{.files = course.assignment->data().wrong_allocators};
    std::erase_if(submission.files,
                  [](const auto& file) { return extension_of(file.first) != ".h"; });
    submission.files[course.assignment->interface().entry + ".c"] = mutant.source;
    const unsigned jobs = std::thread::hardware_concurrency();
    const Result quick = grade(course, submission, sandbox, {.quick = true, .jobs = jobs});
    if (quick.status != Status::kGraded) continue;
    std::optional<Check> failure = first_failure(quick);
    if (!failure) failure = first_failure(grade(course, submission, sandbox, {.jobs = jobs}));
    const std::vector<BlamedLine> lines = failure ? failure->lines : std::vector<BlamedLine>();
    const auto changed = std::ranges::find_first_of(lines, mutant.lines, {}, &BlamedLine::line);
    for (Tally* const tally : {&own, &total}) {
      ++(failure ? tally->caught : tally->passed);
      tally->named += failure && failure->has_named_cause() ? 1 : 0;
      tally->shown += changed != lines.end() ? 1 : 0;
      tally->first += changed != lines.end() && changed == lines.begin() ? 1 : 0;
    }
    if (changed != lines.end()) continue;
    std::string shown;
    for (const BlamedLine& line : lines) shown += fmt::format(" {}", line.line);
    fmt::print(stderr, "  {}:{}: {}\n    {}\n", name_of(path), mutant.lines[0], mutant.description,
               failure ? failure->cause + ", at" + shown : "passed");
  }
}

}  // namespace
}  // namespace buddylab

int main(int argc, char** argv) try {
  using namespace buddylab;
  const bool is_listed = argc > 3 && std::string_view(argv[1]) == "listed";
  if (argc < 5 && !is_listed)
    throw InputError("usage: mutants (COUNT SEED | listed) ASSIGNMENT FILE...");
  const Course course = load_course({.assignment = argv[is_listed ? 2 : 3]}, assignments());
  const Sandbox sandbox(false);
  Tally total;
  if (is_listed) {
    for (const std::string path : std::span(argv + 3, argv + argc)) {
      const std::vector<Mutant> mutants =
          with_listed_mistakes(read_file(path), path.substr(0, path.rfind('.')) + ".toml");
      Tally own;
      measure(course, sandbox, path, mutants, mutants.size(), own, total);
      own.print(name_of(path));
    }
    total.print("all");
    return 0;
  }
  for (const auto& [kind, mutants_of] : {std::pair("operators", &with_changed_operator),
                                         {"narrowed types", &with_narrowed_type},
                                         {"deleted statements", &with_deleted_statement}}) {
    Tally own;
    for (int i = 4; i < argc; ++i) {
      std::vector<Mutant> mutants = mutants_of(read_file(argv[i]));
      Rng(std::stoul(argv[2]), name_of(argv[i])).shuffle(mutants);
      measure(course, sandbox, argv[i], mutants, std::stoul(argv[1]), own, total);
    }
    if (own.caught == 0) throw InputError("no mutant with " + std::string(kind) + " was caught");
    own.print(kind);
  }
  total.print("all");
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
