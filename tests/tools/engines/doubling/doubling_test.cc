// What a new engine gets from the pipeline.
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "tests/catch.h"
#include "tests/tools/engines/doubling/doubling.h"
#include "tests/tools/grading.h"
#include "tools/grader/course.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

using Catch::Contains;

Course course_made_by(std::shared_ptr<const Assignment> (*make)(const Rubric&)) {
  const AssignmentEntry registry[] = {{"doubling", make}};
  return load_course({}, registry);
}

Submission twice_doing(const std::string& statements) {
  return {{{"twice.c", "int twice(int number) {\n" + statements + "\n}\n"}}};
}

TEST_CASE("a new engine's checks are marked") {
  const Course course = course_made_by(make_doubling_assignment);
  CHECK(grade_with(course, twice_doing("return 2 * number;")).score == 100);
  const Result squares = grade_with(course, twice_doing("return number * number;"));
  CHECK(failures(squares) == "basic/7");
  CHECK(squares.score == 60);
}

TEST_CASE("a call that does not return is one finding of a new engine, with its line") {
  const auto [statements, cause] = GENERATE(table<std::string, std::string>({
      {"return *(volatile int*)8 + number;", "crash-in-twice"},
      {"for (volatile int i = 0; i < number; i = 0) {} return 0;", "hang-in-twice"},
  }));
  const Result result =
      grade_with(course_made_by(make_doubling_assignment), twice_doing(statements));
  INFO(render_text(result));
  const std::vector<Finding> found = failed_findings(result);
  REQUIRE(found.size() == 1);
  CHECK(found[0].checks.size() == 2);
  CHECK(found[0].example->cause == cause);
  CHECK(found[0].example->lines.at(0).line == 2);
}

// The same assignment with one more check, which fails.
std::shared_ptr<const Assignment> with_check_in(const char* group) {
  struct Extended : Assignment {
    using Assignment::Assignment;
    Plan plan(const Course& course) const override {
      Plan plan = make_doubling_assignment({})->plan(course);
      plan.checks.push_back({group + "/extra", group, "", [](const Grading&) {
                               return Outcome::failed({"", cause("rules/files")});
                             }});
      return plan;
    }
    std::string group;
  };
  const auto usual = make_doubling_assignment({});
  auto extended = std::make_shared<Extended>(usual->data(), usual->interface());
  extended->group = group;
  return extended;
}

TEST_CASE("an assignment may add a rule of its own") {
  const Course course = course_made_by([](const Rubric&) { return with_check_in("rules"); });
  CHECK(failures(grade_with(course, twice_doing("return 2 * number;"))) == "rules/extra");
}

TEST_CASE("a group that the built-in rubric lacks is named") {
  CHECK_THROWS_WITH(course_made_by([](const Rubric&) { return with_check_in("style"); }),
                    Contains("no weight to the group \"style\""));
}

}  // namespace
}  // namespace buddylab
