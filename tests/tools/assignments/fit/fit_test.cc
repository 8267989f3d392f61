#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "golden/judge/ideal_heap.h"
#include "golden/model/model.h"
#include "golden/replay/run.h"
#include "golden/trace/trace.h"
#include "golden/transcript/goldens.h"
#include "support/files/files.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/samples/fit/fit.h"
#include "tests/tools/grading.h"
#include "tools/assignments/registry.h"
#include "tools/grader/course.h"
#include "tools/grader/findings/failure.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

using Catch::Contains;

const std::vector<std::string> kAssignments = {"first-fit", "next-fit", "best-fit", "worst-fit"};

Course course_for(const std::string& assignment) {
  return load_course({.assignment = assignment}, assignments());
}

// `source` follows the course's policy, by way of the policy.h of its wrong allocators.
Submission submission_of(const std::string& source, const Course& course) {
  const Files& shared = course.assignment->data().wrong_allocators;
  return {.files = {{"parts.h", shared.at("parts.h")},
                    {"policy.h", shared.at("policy.h")},
                    {"virtual_alloc.c", source}}};
}

// What one check says of a wrong allocator, which must fail it.
Explanation failure(const std::string& wrong_allocator, const Course& course,
                    std::string_view name) {
  return explain_check(
      course, submission_of(course.assignment->data().wrong_allocators.at(wrong_allocator), course),
      std::string(name));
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
  const Course course = course_for(assignment);
  CHECK(grade_quickly(submission_of(fit_samples().at(sample), course), course).score ==
        Approx(100));
}

TEST_CASE("each wrong allocator is given its own cause") {
  const Course course = course_for(GENERATE(from_range(kAssignments)));
  const Files& wrong_allocators = course.assignment->data().wrong_allocators;
  REQUIRE(wrong_allocators.size() >= 15);
  for (const auto& [name, source] : wrong_allocators) {
    if (is_header(name)) continue;
    const std::vector<std::string_view> lines = split_lines(source);
    CAPTURE(name, course.assignment_name());
    CHECK(failure(name, course, value_of(lines[2])).cause.id == value_of(lines[1]));
  }
}

TEST_CASE("random traces expose another policy, and shrink to a few steps") {
  const std::string assignment = GENERATE(from_range(kAssignments));
  const Explanation check = failure("policy.c", course_for(assignment), "random/frees");
  CAPTURE(assignment, check.reproducer);
  CHECK(check.cause.id == "wrong-policy");
  CHECK(split_lines(check.reproducer).size() <= 14);
}

}  // namespace
}  // namespace buddylab
