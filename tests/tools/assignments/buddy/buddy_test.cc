#include <fmt/core.h>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/model/model.h"
#include "golden/trace/random.h"
#include "golden/trace/trace.h"
#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "support/rng.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/tools/grading.h"
#include "tools/assignments/registry.h"
#include "tools/engines/traces/five_functions/trace_assignment.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/report/text.h"
#include "tools/submission/build/program.h"

namespace buddylab {
namespace {

const Course& course() {
  static const Course standard = [] {
    const TempFolder suite;
    write_file(suite / "rubric.toml", "[checks.\"sbrk/arena-of-two-gib\"]\nenabled = true\n");
    return load_course({.suite = suite.path()}, assignments());
  }();
  return standard;
}

std::vector<std::string> samples_named(std::initializer_list<std::string_view> prefixes) {
  std::vector<std::string> names;
  for (const auto& [name, text] : all_buddy_samples()) {
    for (const std::string_view prefix : prefixes) {
      if (name.starts_with(prefix)) names.push_back(name);
    }
  }
  return names;
}

// What a sample's comments say about it: the cause, and the place of "// The fault.", if any.
std::pair<std::string, std::string> claims_of(const std::string& name) {
  std::pair<std::string, std::string> claims;
  const auto lines = split_lines(all_buddy_samples().at(name));
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (lines[i].starts_with("// Diagnosis: ")) claims.first = lines[i].substr(14);
    if (lines[i].ends_with("// The fault.")) claims.second = name + ":" + std::to_string(i + 1);
  }
  return claims;
}

Result grade_sample(const std::string& name, bool quick, const Course& against = course()) {
  return grade_with(against, sample(name), quick);
}

TEST_CASE("every legal layout earns all the marks for correctness") {
  const std::string name = GENERATE(from_range(samples_named({"right-", "example/"})));
  const Result result = grade_sample(name, false);
  INFO(name << "\n" << render_text(result));
  CHECK(failures(result).empty());
  CHECK(result.notes.empty());
  for (const GroupMarks& group : marks_by_group(result)) {
    if (group.name != "footprint" || name.starts_with("example/"))
      CHECK(group.score == Approx(group.max_score));
  }
}

TEST_CASE("no right sample fails on any of 100 seeds") {
  const std::string name = GENERATE(from_range(samples_named({"right-", "example/"})));
  const Program program = build_for(course(), sample(name), test_sandbox());
  const Rules rules{find_model("buddy")};
  // The traces, and the seed and the kind of each.
  static const auto seeded = [&] {
    std::pair<std::vector<Trace>, std::vector<std::string>> all;
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
      for (const RandomKind& kind : as_trace_assignment(course()).family().random_kinds) {
        if (kind.is_long() && seed % 25 != 0) continue;
        Rng rng(seed, kind.name);
        all.first.push_back(random_trace(kind, rules.model, rng));
        all.second.push_back(fmt::format("seed {}, {}", seed, kind.name));
      }
    }
    return all;
  }();
  const std::vector<Trace>& traces = seeded.first;
  std::size_t whole = 0;
  run_each(program, traces, {}, [&](std::size_t i, const ProfiledRun& run) {
    const auto fault =
        with_second_chance(program, traces[i], rules, {}, judge_run(traces[i], run, rules)).fault;
    INFO(name << ", " << seeded.second[i] << ": " << (fault ? describe(traces[i], *fault) : ""));
    REQUIRE_FALSE(fault);
    whole += run.ending.is_complete() ? 1 : 0;
    return true;
  });
  CHECK(whole == traces.size());
}

TEST_CASE("each mistake is caught, named, and shrunk to a short trace that fails again") {
  REQUIRE(samples_named({"wrong"}).size() >= 30);
  const std::string name = GENERATE(from_range(samples_named({"wrong"})));
  const Result result = grade_sample(name, true);
  INFO(name << "\n" << render_text(result, {.verbose = true}));
  const std::vector<Finding> found = failed_findings(result);
  REQUIRE(found.size() == 1);
  const Check& check = *found[0].example;
  CHECK(check.cause == claims_of(name).first);
  CHECK(split_lines(check.reproducer).size() <= 10);
  CHECK(split_lines(render_text(result)).size() <= 50);
  CHECK(result.notes.empty());
  CHECK_FALSE(check.title.empty());
  CHECK_FALSE(check.lines.empty());
  const Program program = build_for(course(), sample(name), test_sandbox());
  CHECK(run_and_judge(program, parse_trace(check.reproducer, "reproducer"), {find_model("buddy")})
            .fault);
}

TEST_CASE("a memory fault is placed at its line, and costs marks in its own group only") {
  const std::string name = GENERATE(from_range(samples_named({"memory-"})));
  const Result result = grade_sample(name, false);
  INFO(name << "\n" << render_text(result, {.verbose = true}));
  const std::vector<Finding> found = failed_findings(result);
  REQUIRE(found.size() == 1);
  REQUIRE(found[0].checks.size() == 1);
  const Check& check = *found[0].example;
  CHECK(check.group == "memory");
  CHECK(check.cause == claims_of(name).first);
  CHECK_THAT(check.observed, Catch::Contains(claims_of(name).second));
  CHECK(marks_by_group(result).back().score > 0);

  const Program program = build_for(course(), sample(name), test_sandbox());
  const Trace trace = parse_trace(check.reproducer, "reproducer");

  CHECK(failures(as_trace_assignment(course()).check_one_trace(course(), program, trace,
                                                               {.jobs = 2})) == check.name);
}

TEST_CASE("a broken rule is named with its line") {
  const std::string name = GENERATE(from_range(samples_named({"rules-"})));
  Result result = grade_sample(name, true, small_course());
  const auto [cause, place] = claims_of(name);
  REQUIRE(failures(result) == cause);
  CHECK_THAT(result.find(cause)->observed, Catch::StartsWith(place + " "));
}

TEST_CASE("students' own traces are marked by the wrong allocators that they expose") {
  const Course with_tests = small_course({{"malloc/one.trace", "init 6 4\na = malloc 16\ninfo\n"}},
                                         "[groups]\ntests = 10");
  const auto mark = [&](Files traces) {
    traces["virtual_alloc.c"] = right_source();
    return *grade(with_tests, {traces}, test_sandbox(), {.quick = true, .jobs = 2})
                .find("tests/own-traces");
  };
  CHECK(mark({{"copy.trace", "init 6 4\ninfo\nrenamed = malloc 16\ninfo"}}).score == 0);

  CHECK(mark({{"longer.trace", "init 6 4\na = malloc 16\ninfo\nb = malloc 16"}}).score == 0);

  const Check some =
      mark({{"a.trace", "init 6 4\na = malloc 16\nfree a\nfree a"}, {"b.trace", "init 6"}});
  CHECK(some.score > 0);
  CHECK_THAT(some.observed, Catch::Contains("b.trace:1: expected min_size"));
  CHECK_THAT(some.hint,
             Catch::Contains("malloc(0) allocates") && !Catch::Contains("a second free"));

  const Check all = mark(course().files);
  CHECK(all.message() == all.observed);
  CHECK(all.score == all.max_score);
}

}  // namespace
}  // namespace buddylab
