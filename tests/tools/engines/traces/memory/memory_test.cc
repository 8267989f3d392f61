#include "tests/catch.h"
#include "tests/tools/grading.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/report/formats.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

using Catch::Contains;

TEST_CASE("memory faults and overlapping copies are found by Valgrind") {
  const Course course = small_course(
      {{"a.trace", "init 7 4\na = malloc 16\nb = malloc 16\nc = malloc 16\nfree b\ninfo"}});
  const Result result = grade(
      course,
      doing_in_malloc(
          "char text[] = \"abc\";\nmemcpy(text, text + 1, size / 8);\n((char*)heap)[-1] = 0;"),
      test_sandbox(), {});
  CHECK(failures(result) == "memory/outside-heap");
  CHECK_THAT(render(result, "json"),
             Contains("virtual_alloc.c:6, in allocate, writes before the heap, at heapstart-1") &&
                 Contains("virtual_alloc.c:5, in allocate, calls memcpy on overlapping"));
}

TEST_CASE("a memory error that follows from another mistake is told as that mistake") {
  const auto [statements, cause] = GENERATE(table<std::string, std::string>({
      {"char* end = virtual_sbrk(0);\n*end = 1;\nif (virtual_sbrk(1) != end || *end == 2) return "
       "NULL;",
       "outside-heap"},
      {"char* end = virtual_sbrk(0);\nvirtual_sbrk(1);\n*end = 1;", "refused-sbrk"},
  }));
  const Course course =
      small_course({{"a.trace", "init 5 4\na = malloc 16\nlimit 0\nb = malloc 16"}});
  const Result result = grade(course, doing_in_malloc(statements), test_sandbox(), {.jobs = 2});
  REQUIRE(findings(result).size() == 1);
  REQUIRE(findings(result)[0].checks.size() == 1);
  CHECK(findings(result)[0].example->cause == cause);
}

TEST_CASE("an uninitialised value gets the line that uses it, and its origin") {
  const auto [statements, origin] = GENERATE(table<std::string, unsigned>(
      {{"char* fresh = virtual_sbrk(1);\nvirtual_sbrk(*fresh & 1);", 4},
       {"volatile char local[4096];\nvirtual_sbrk(local[4000] & 1);", 3}}));
  Result result = grade(small_course(), doing_in_malloc(statements), test_sandbox(), {});
  REQUIRE(failures(result) == "memory/uninitialised");
  const Check& check = *result.find("memory/uninitialised");
  CHECK_THAT(check.observed, Contains("passes virtual_sbrk an argument that was never written"));
  REQUIRE(check.lines.size() >= 2);
  CHECK(check.lines[0].line == 5);
  CHECK(check.lines[1].line == origin);
}

TEST_CASE("a memory error that takes an edge call costs only the check of edge calls") {
  const Course course = small_course({{"a.trace", "init 5 4\na = malloc 16\nb = malloc 0"}});
  const Submission submission = doing_in_malloc("if (size == 0) ((char*)heap)[-1] = 0;");
  CHECK(failures(grade(course, submission, test_sandbox(), {})) == "memory/edge-calls");
}

}  // namespace
}  // namespace buddylab
