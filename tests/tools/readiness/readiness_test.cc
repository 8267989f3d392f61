#include "tools/readiness/readiness.h"

#include <sstream>
#include <string>

#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/tools/grading.h"
#include "tools/readiness/leaks.h"
#include "tools/readiness/missed_mistakes.h"

namespace buddylab {
namespace {

using Catch::Contains;

const std::string kSecret = "init 9 3\na = malloc 70\nb = malloc 8\nfree a\ninfo\n";
const std::string kHidden = "[checks.'free/exam']\ndisclose = 'hidden'\n";

std::string leaks_of(Files suite, const std::string& rubric = kHidden) {
  suite.insert({{"free/exam.trace", kSecret}, {"rubric.toml", rubric}});
  return join(
      find_leaks(course_of("buddy", suite), Submission{{{"virtual_alloc.c", right_source()}}}),
      "\n");
}

TEST_CASE("each way in which a secret gets out is found") {
  CHECK(leaks_of({{"solution/virtual_alloc.c", right_source()}, {"solution/own.trace", "not read"}})
            .empty());
  CHECK_THAT(leaks_of({{"free/open.trace",
                        "# Practice.\n" + replace_all(kSecret, "a ", "z ")
                                              .replace(kSecret.find("free a"), 6, "free z")}}),
             Contains("the same as the public free/open"));
  CHECK_THAT(leaks_of({{"TASK.md", "For example:\n```\n" + kSecret + "```\n"}}),
             Contains("TASK.md has its calls"));
  CHECK_THAT(leaks_of({{"TASK.md", right_source()}}), Contains("nearly all of the solution"));
  CHECK_THAT(leaks_of({{"free/exam.trace", course_of("buddy").files.at("free/double-free.trace")}}),
             Contains("anyone with buddylab"));
  CHECK_THAT(leaks_of({}, "[checks.random]\ndisclose = 'verdict'"), Contains("Set `seed`"));
}

TEST_CASE("a suite is not ready if its solution loses marks, or its starter earns many") {
  // A changed task has no known mistakes to try, which keeps this quick.
  const auto examine = [](const std::string& rubric, const Submission& solution) {
    std::ostringstream out;
    const Course course = with_only(course_of("buddy", {{"rubric.toml", rubric + "\n[task]\n"}}),
                                    {"free/double-free"});
    const bool is_ready =
        examine_suite(course, solution, test_sandbox(), {.quick = true, .jobs = 2}, out);
    return out.str() + (is_ready ? "ready" : "not ready");
  };
  CHECK_THAT(examine("[groups]\nbuild = 1000", sample("wrong/double-free.c")),
             Contains("PROBLEM  The solution gets") && Contains("free/double-free") &&
                 Contains("PROBLEM  The starter gets") && Catch::EndsWith("not ready"));
  CHECK_THAT(examine("", sample("right-tree.c")),
             Contains("ok       The solution gets 100 of 100") &&
                 Contains("to the solution would lose no marks") && Catch::EndsWith("\nready"));
}

TEST_CASE("the known mistakes that a thin suite would miss are named") {
  const MistakesTried tried =
      try_mistakes(with_only(course_of("buddy"), {"free/double-free"}), std::nullopt,
                   test_sandbox(), {.quick = true, .jobs = 2});
  CHECK(tried.are_known);
  CHECK_THAT(join(tried.missed, "\n"),
             Contains("free(NULL) returns 0") && !Contains("a second free"));
}

}  // namespace
}  // namespace buddylab
