#include <string>

#include "tests/catch.h"
#include "tests/samples/adapted/adapted.h"
#include "tests/tools/grading.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/score.h"
#include "tools/report/json.h"

namespace buddylab {
namespace {

TEST_CASE("withdrawing a check gives back the marks that only it held back") {
  const auto course_with = [](const std::string& rule) {
    const Files suite = {{"realloc/exam.trace", "init 25 3\na = malloc 12345\n"},
                         {"rubric.toml", "[checks.'realloc/exam']\ndisclose = 'hidden'\n" + rule}};
    return with_only(course_of("malloc-lab", suite),
                     {"realloc/exam", "workloads/mixed", "utilisation/mixed"});
  };
  Submission submission{{{"mm.c", adapted_samples().at("malloc_lab/mm.c")},
                         {"list.h", adapted_samples().at("shared/list.h")}}};
  const double right = grade_with(course_with(""), submission).score;
  std::string& code = submission.files.at("list.h");
  code = replaced(code, "if (hole == NULL) hole = grow",
                  "if (size == 12345) return NULL;\n if (hole == NULL) hole = grow");
  Result stored = parse_result(render_json(grade_with(course_with(""), submission))).value();
  CHECK(stored.find("utilisation/mixed")->score == 0);
  CHECK_THAT(render_json(disclose(stored)), !Catch::Contains("exam"));
  withdraw_checks(stored, course_with("withdrawn = true").rubric);
  CHECK(stored.find("utilisation/mixed")->score > 0);
  CHECK(stored.score == right);
}

}  // namespace
}  // namespace buddylab
