#include <algorithm>
#include <string>
#include <vector>

#include "support/files/files.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/samples/adapted/adapted.h"
#include "tests/tools/grading.h"
#include "tools/grader/checkpoint.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/grader/stage.h"
#include "tools/report/findings.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

using Catch::Contains;

Course at_stage(const std::string& assignment, const std::string& stage) {
  return course_of(assignment, {{"rubric.toml", "stage = '" + stage + "'\n"}});
}

Submission right_submission(const std::string& assignment) {
  if (assignment == "buddy") return {.files = {{"virtual_alloc.c", right_source()}}};
  Files files = files_under(adapted_samples(), replace_all(assignment, "-", "_"));
  if (assignment == "malloc-lab") files["list.h"] = adapted_samples().at("shared/list.h");
  return {.files = files};
}

// Puts statements at the start of a function's body.
Submission starting_with(Submission submission, const std::string& function,
                         const std::string& statements) {
  for (auto& [path, text] : submission.files) {
    for (std::size_t at = 0; (at = text.find(" " + function + "(", at + 1)) != std::string::npos;) {
      if (const std::size_t end = text.find(')', at); text.substr(end, 3) == ") {") {
        text.insert(end + 3, statements);
        return submission;
      }
    }
  }
  FAIL("there is no " << function);
  return submission;
}

TEST_CASE("a stage never calls a later function") {
  const std::string assignment = GENERATE("buddy", "malloc-lab", "page-buddy", "fit-lab");
  const std::string stage = GENERATE("init", "malloc");
  CAPTURE(assignment, stage);
  const Course course = at_stage(assignment, stage);
  const Stage next = stage == "init" ? Stage::kMalloc : Stage::kFree;
  const Submission submission =
      starting_with(right_submission(assignment),
                    function_of_stage(course.assignment->interface(), next), "__builtin_trap();");
  const Result result = grade_with(course, submission);
  CHECK(failures(result).empty());
  CHECK(result.score > 0);
  CHECK(std::ranges::count(result.checks, Verdict::kPass, &Check::verdict) >
        1 + std::ranges::count(result.checks, "rules", &Check::group));
  CHECK_FALSE(failing_checks(at_stage(assignment, name_of(next)), submission).empty());
}

TEST_CASE("the starter earns nothing at a checkpoint") {
  const std::string assignment = GENERATE("buddy", "heap-lab", "malloc-lab", "rover");
  const std::string stage = GENERATE("init", "malloc");
  CAPTURE(assignment, stage);
  const Course course = at_stage(assignment, stage);
  CHECK(grade_with(course, {.files = course.assignment->data().starter}).score == 0);
}

TEST_CASE("a stage at which there is nothing to ask is refused") {
  CHECK_THROWS_WITH(at_stage("m61", "init"), Catch::Contains("has no init function"));
}

TEST_CASE("a rubric whose marks are all for malloc is a checkpoint") {
  const std::string zeros =
      "[groups]\nrealloc = 0\nsbrk = 0\nrandom = 0\nmemory = 0\nfootprint = 0\n";
  CHECK(course_of("buddy", {{"rubric.toml", zeros + "free = 0\n"}}).stage == Stage::kMalloc);
  CHECK(course_of("buddy", {{"rubric.toml", zeros}}).stage == Stage::kFree);
  CHECK_FALSE(course_of("buddy", {{"rubric.toml", "[groups]\nrealloc = 0\n"}}).stage);
}

TEST_CASE("a wild write in init is reported while nothing else is written") {
  const Course course = course_of("buddy");
  const Submission submission =
      starting_with({.files = course.assignment->data().starter}, "init_allocator",
                    "virtual_sbrk(8); ((char*)heapstart)[4000] = 7;");
  CHECK_THAT(render_text(grade_with(course, submission)), Contains("wrote 7 to offset 4000"));
}

TEST_CASE("a function that is not begun takes one line") {
  const Course course = course_of("buddy");
  CHECK_THAT(
      render_text(grade_with(course, {.files = course.assignment->data().starter})),
      Contains("\n1. init_allocator is not written yet (-88.89)  virtual_alloc.c:9\n\nmemory: "));
}

TEST_CASE("marks are 'up to' only where another finding may take them too") {
  const auto failing = [](const std::string& name, Stage stage) {
    return Check{.name = name,
                 .verdict = Verdict::kFail,
                 .max_score = stage == Stage::kFree ? 9.0 : 1.0,
                 .cause = name,
                 .title = name,
                 .finding = name,
                 .stage = stage,
                 .failing_stage = stage};
  };
  const Result result{.checks = {failing("late", Stage::kFree), failing("early", Stage::kMalloc)}};
  CHECK(findings(result).at(0).heading() == "early (-1)");
  CHECK(findings(result).at(1).heading() == "late (up to -9)");
}

}  // namespace
}  // namespace buddylab
