#include <sstream>

#include "golden/judge/ideal_heap.h"
#include "golden/model/model.h"
#include "golden/replay/run.h"
#include "golden/trace/trace.h"
#include "golden/transcript/goldens.h"
#include "support/files.h"
#include "support/text.h"
#include "tests/catch.h"
#include "tests/samples/fit/fit.h"
#include "tools/assignments/registry.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/sources.h"
#include "tools/submission/submission.h"

namespace buddylab {
namespace {

using Catch::Contains;

const std::vector<std::string> kAssignments = {"first-fit", "next-fit", "best-fit", "worst-fit"};

Course course_for(const std::string& assignment) {
  return load_course({.assignment = assignment}, assignments());
}

// `source` follows the course's policy, by way of the policy.h of its wrong allocators.
Result grade_source(const std::string& source, const Course& course) {
  static const Sandbox sandbox(true);
  const Files& shared = course.assignment->data().wrong_allocators;
  const Submission submission{.files = {{"parts.h", shared.at("parts.h")},
                                        {"policy.h", shared.at("policy.h")},
                                        {"virtual_alloc.c", source}}};
  Result result = grade(course, submission, sandbox, {.quick = true});
  INFO(result.message);
  REQUIRE(result.status == Status::kGraded);
  return result;
}

// Grades a wrong allocator with one check alone, which keeps this test quick.
Check failure(const std::string& wrong_allocator, Course course, std::string_view name) {
  std::erase_if(course.checks,
                [&](const Check& check) { return check.group != "build" && check.name != name; });
  Result result =
      grade_source(course.assignment->data().wrong_allocators.at(wrong_allocator), course);
  REQUIRE(result.find(name) != nullptr);
  CHECK(result.find(name)->verdict == Verdict::kFail);
  return *result.find(name);
}

// The value on a line such as "// Diagnosis: no-merge".
std::string_view value_of(std::string_view line) { return line.substr(line.rfind(' ') + 1); }

TEST_CASE("each suite passes its own policy and fails the other three") {
  for (const std::string& assignment : kAssignments) {
    const Course course = course_for(assignment);
    CHECK_THAT(course.files.at("TASK.md"), Contains("# Write a " + assignment) &&
                                               Contains("## Restrictions") &&
                                               Contains("## The policy"));
    for (const std::string& policy : kAssignments) {
      const TraceRunner ideal = [&](const Trace& trace) {
        return *ideal_run(trace, find_model(policy));
      };
      std::ostringstream report;
      CAPTURE(assignment, policy);
      CHECK(check_goldens(course.cases, ideal, {}, report) == (policy == assignment));
    }
  }
}

TEST_CASE("right submissions of either layout earn full marks") {
  const std::string assignment = GENERATE(from_range(kAssignments));
  const std::string sample = GENERATE("right-headers.c", "right-table.c");
  CAPTURE(assignment, sample);
  CHECK(grade_source(fit_samples().at(sample), course_for(assignment)).score == Approx(100));
}

TEST_CASE("each wrong allocator is given its own cause") {
  const Course course = course_for(GENERATE(from_range(kAssignments)));
  const Files& wrong_allocators = course.assignment->data().wrong_allocators;
  REQUIRE(wrong_allocators.size() >= 15);
  for (const auto& [name, source] : wrong_allocators) {
    if (is_header(name)) continue;
    const std::vector<std::string_view> lines = split_lines(source);
    CAPTURE(name, course.assignment_name());
    CHECK(failure(name, course, value_of(lines[2])).cause == value_of(lines[1]));
  }
}

TEST_CASE("random traces expose another policy, and shrink to a few steps") {
  const std::string assignment = GENERATE(from_range(kAssignments));
  const Check check = failure("policy.c", course_for(assignment), "random/frees");
  CAPTURE(assignment, check.reproducer);
  CHECK(check.cause == "wrong-policy");
  CHECK(split_lines(check.reproducer).size() <= 14);
}

}  // namespace
}  // namespace buddylab
