// The pipeline's own logic, without an engine.
#include <fmt/core.h>
#include <cstddef>
#include <list>
#include <set>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/tools/grading.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"
#include "tools/grader/findings/catalogue.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/failure.h"
#include "tools/grader/findings/grouping.h"
#include "tools/grader/grade.h"
#include "tools/grader/measure.h"
#include "tools/grader/outcome.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/score.h"
#include "tools/report/findings.h"
#include "tools/report/formats.h"
#include "tools/submission/build/program.h"

namespace buddylab {
namespace {

using Catch::Contains;

// A failure as the grouping sees it.
struct Seen {
  Cause cause;
  std::string symptom;
  double marks = 1;
  std::size_t calls = 2;
  std::string place;
  bool is_ordinary = false;
  Disclosure disclosure = Disclosure::kAll;
};

std::vector<std::size_t> examples_of(const std::vector<Seen>& all) {
  std::list<Failure> failures;
  std::vector<FailedCheck> failed;
  for (const Seen& seen : all) {
    Failure& failure = failures.emplace_back(Explanation{.cause = seen.cause});
    std::tie(failure.symptom, failure.calls, failure.place, failure.is_ordinary) =
        std::tie(seen.symptom, seen.calls, seen.place, seen.is_ordinary);
    failed.push_back({&failure, seen.disclosure, seen.marks, true});
  }
  return choose_examples(failed);
}

using Indices = std::vector<std::size_t>;
const Cause kCrashes = cause_about("unknown/{}/stops:crash", "malloc");

TEST_CASE("the example is the shortest failure of the symptom that costs the most") {
  const Cause same = cause("realloc-not-restored");
  CHECK(examples_of(
            {{same, "hangs", 1, 2}, {same, "wrong heap", 4, 9}, {same, "wrong heap", 1, 5}}) ==
        Indices{2, 2, 2});
}

TEST_CASE("an ordinary call that stops at a line speaks for the others that stop there") {
  const Seen null{cause("free-null"), "null", 1, 2, "a.c:7"};
  CHECK(examples_of({null, {kCrashes, "live", 1, 3, "a.c:7", true}}) == Indices{1, 1});
  CHECK(examples_of({null, {kCrashes, "live", 1, 3, "a.c:8", true}}) == Indices{0, 1});
  CHECK(examples_of({null, {cause("double-free"), "freed", 1, 4, "a.c:7"}}) == Indices{0, 1});
}

TEST_CASE("crashes at two lines are two mistakes, unless earlier damage may have led to both") {
  const std::size_t calls = GENERATE(2, 6);
  CHECK(examples_of({{kCrashes, "", 1, calls, "a.c:7"}, {kCrashes, "", 1, calls, "a.c:9"}}) ==
        Indices{0, calls == 2 ? 1U : 0U});
}

TEST_CASE("a cause joins the one that it follows from, unless that is less disclosed") {
  const Disclosure disclosure = GENERATE(Disclosure::kAll, Disclosure::kHidden);
  CHECK(examples_of({{cause("flips-cancel")},
                     {.cause = cause("damage-unnoticed"), .disclosure = disclosure}}) ==
        Indices{disclosure == Disclosure::kAll ? 1U : 0U, 1});
}

// Grades the example by these checks alone, so that no student's code is run.
Result grade_by(std::vector<CheckSpec> checks, std::vector<Gate> gates = {}) {
  static const Course usual = small_course();
  static const Program program =
      build_for(usual, sample("example/virtual_alloc.c"), test_sandbox());
  Course course = usual;
  course.checks = std::move(checks);
  course.gates = std::move(gates);
  return grade_built(course, {}, program, {.jobs = 2});
}

CheckSpec giving(const std::string& name, const Outcome& outcome) {
  return {name, folder_of(name), "", [outcome](const Grading&) { return outcome; }};
}

const Outcome kFails = Outcome::failed({"It went wrong.", cause("double-free")});

TEST_CASE("a check whose need has failed is not run, earns nothing, and joins that finding") {
  CheckSpec needy{.name = "malloc/needy",
                  .group = "malloc",
                  .run = [](const Grading&) -> Outcome { throw std::logic_error("run"); },
                  .needs = "free/one"};
  const Result result = grade_by({needy, giving("free/one", kFails)});
  CHECK(result.score == 0);
  CHECK(result.checks[0].verdict == Verdict::kSkip);
  REQUIRE(findings(result).size() == 1);
  CHECK(findings(result)[0].example->name == "free/one");
}

TEST_CASE(
    "a check sees those that it comes after, and checks that wait for each other are an error") {
  const auto looks = [](const Grading& grading) { return grading.find("free/one")->outcome; };
  const CheckSpec later{.name = "malloc/later", .group = "malloc", .run = looks, .after = {"free"}};
  CheckSpec first = giving("free/one", Outcome::passed());
  CHECK(grade_by({later, first}).score == 100);
  first.after = {"malloc/later"};
  CHECK_THROWS_WITH(grade_by({later, first}), Contains("waits for itself"));
  first.after = {"free"};
  CHECK_THROWS_WITH(grade_by({later, first}), "free/one waits for itself");
}

TEST_CASE("a gate fails the checks that it holds back, and no others") {
  const Gate gate{[](const Grading&) { return Outcome::withheld("Held back.", {"free/one"}); },
                  [](const CheckRun& run) { return run.spec->group == "random"; }};
  const Result result =
      grade_by({giving("malloc/a", Outcome::passed()), giving("random/a", Outcome::passed()),
                giving("free/one", kFails)},
               {gate});
  CHECK(failures(result) == "random/a free/one");
  CHECK(findings(result).size() == 1);
}

TEST_CASE("a figure is read only from a run that passed, and only if no rule hides memory") {
  const auto measured = [](const Outcome& run, const Outcome& rule) {
    const auto take = [run](const Grading& grading) {
      return measure(grading, {{"share (%)"}, {.none_at = 0.2, .full_at = 0.7}}, run,
                     [] { return Reading{0.6, {.cause = cause("utilisation")}}; });
    };
    return grade_by({{.name = "footprint/a", .group = "footprint", .run = take, .after = {"rules"}},
                     giving("rules/allocation", rule)});
  };
  const Result whole = measured(Outcome::passed(), Outcome::passed());
  CHECK(whole.checks[0].credit == 0.8);
  CHECK(whole.measures.at(0).value == 60);
  for (const Result& result :
       {measured(kFails, Outcome::passed()), measured(Outcome::out_of_time(), Outcome::passed()),
        measured(Outcome::passed(), kFails)}) {
    CHECK(result.checks[0].credit == 0);
    CHECK(result.measures.empty());
    CHECK(findings(result).size() == 1);
  }
  CHECK_THAT(measured(Outcome::passed(), kFails).doubts.at(0), Contains("rules/allocation"));
}

TEST_CASE("the name of a hidden example does not reach the student") {
  CheckSpec secret = giving("free/secret", kFails);
  secret.disclosure = Disclosure::kHidden;
  const Result result =
      grade_by({giving("malloc/open", Outcome::blocked("Not yet.", {"free/secret"})), secret});
  CHECK(result.checks[0].finding == "free/secret");
  CHECK_THAT(render(disclose(result), "json"), !Contains("secret") && !Contains("double-free"));
}

TEST_CASE("a share that is a whole number of units is not rounded down") {
  Outcome part = Outcome::passed();
  part.credit = 0.57;  // 10,000 times this is a little under 5,700 in binary.
  CHECK(grade_by({giving("malloc/a", part)}).score == 57);
}

TEST_CASE("the manual lists each cause of the catalogue, with its heading, and no other") {
  const std::string manual = read_file("docs/causes.md");
  std::set<std::string> listed;
  for (const std::string_view line : split_lines(manual)) {
    if (line.starts_with("| `")) listed.emplace(line);
  }
  std::set<std::string> rows;
  for (const std::span<const CatalogueEntry> list :
       {std::span<const CatalogueEntry>(kMistakes), {kSymptoms}}) {
    for (const CatalogueEntry& entry : list)
      rows.insert(
          replace_all(fmt::format("| `{}` | {} |", entry.id(), entry.heading), "{}", "NAME"));
  }
  CHECK(listed == rows);
}

}  // namespace

}  // namespace buddylab
