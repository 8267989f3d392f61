#include <catch2/catch.hpp>
#include <sstream>

#include "golden/golden.h"
#include "golden/model_run.h"
#include "golden/text.h"
#include "tests/samples/fit/fit.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"

namespace buddylab {
namespace {

using Catch::Contains;

// In the order of `enum policy` in the samples.
const std::vector<std::string> kAssignments = {"first-fit", "next-fit", "best-fit", "worst-fit"};

Result grade_sample(const std::string& sample, std::size_t policy, const Course& course) {
  static const Sandbox sandbox(true);
  const std::string source = fit_samples().at(sample);
  const std::string choice =
      sample.find("-fit") == std::string::npos ? "#define POLICY " + std::to_string(policy) : "";
  const Submission submission{.files = {{"parts.h", fit_samples().at("parts.h")},
                                        {"virtual_alloc.c", choice + "\n" + source}}};
  Result result = grade(course, submission, sandbox, {.quick = true});
  INFO(result.message);
  REQUIRE(result.status == Status::kGraded);
  return result;
}

// Grades with one check alone, which keeps this test quick.
Check failure(const std::string& sample, std::size_t policy, std::string_view name) {
  Course course = load_course({.assignment = kAssignments[policy]});
  std::erase_if(course.checks,
                [&](const Check& check) { return check.group != "build" && check.name != name; });
  Result result = grade_sample(sample, policy, course);
  REQUIRE(result.find(name) != nullptr);
  CHECK(result.find(name)->verdict == Verdict::kFail);
  return *result.find(name);
}

// The value on a line such as "// Diagnosis: no-merge".
std::string_view value_of(std::string_view line) { return line.substr(line.rfind(' ') + 1); }

TEST_CASE("each suite passes its own policy and fails the other three") {
  for (const std::string& assignment : kAssignments) {
    const Course course = load_course({.assignment = assignment});
    CHECK_THAT(course.files.at("TASK.md"),
               Contains("# Write a " + assignment) && Contains("## The policy"));
    for (const std::string& policy : kAssignments) {
      const Runner ideal = [&](const Trace& trace) {
        return *run_model(trace, find_model(policy));
      };
      std::ostringstream report;
      CAPTURE(assignment, policy);
      CHECK(check_goldens(course.cases, ideal, {}, report) == (policy == assignment));
    }
  }
}

TEST_CASE("right submissions of either layout earn full marks") {
  const std::size_t policy = GENERATE(range(0, 4));
  const Course course = load_course({.assignment = kAssignments[policy]});
  for (const std::string& sample :
       {"right-" + kAssignments[policy] + ".c", std::string("right-table.c")}) {
    CAPTURE(sample, policy);
    CHECK(grade_sample(sample, policy, course).score == Approx(100));
  }
}

TEST_CASE("each wrong sample is given its own cause") {
  std::size_t turn = 0;
  for (const auto& [sample, source] : fit_samples()) {
    if (!sample.starts_with("wrong-")) continue;
    std::size_t policy = turn++ % 4;
    for (std::size_t i = 0; i < 4; ++i) {
      if (sample.starts_with("wrong-" + kAssignments[i])) policy = i;
    }
    const std::vector<std::string_view> lines = split_lines(source);
    CAPTURE(sample, policy);
    CHECK(failure(sample, policy, value_of(lines[2])).cause == value_of(lines[1]));
  }
}

TEST_CASE("random traces expose another policy, and shrink to a few steps") {
  const std::size_t policy = GENERATE(range(0, 4));
  const Check check = failure("wrong-policy.c", policy, "random/frees");
  CAPTURE(policy, check.reproducer);
  CHECK(check.cause == "wrong-policy");
  CHECK(split_lines(check.reproducer).size() <= 14);
}

}  // namespace
}  // namespace buddylab
