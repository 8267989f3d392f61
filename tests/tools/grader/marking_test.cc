#include <algorithm>
#include <string>
#include <string_view>

#include "support/text/encoding.h"
#include "support/version.h"
#include "tests/catch.h"
#include "tests/tools/grading.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

using Catch::Contains;

TEST_CASE("a faulty rubric is refused with its line and the cause") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"max_scor = 1", "rubric.toml:1: unknown key \"max_scor\""},
      {"[limits]\ncall_secs = 1", "rubric.toml:2: unknown key \"call_secs\""},
      {"[groups]\nmaloc = 1", "rubric.toml:2: unknown key \"maloc\" in [groups]"},
      {"[penalties]\nglobal = 1", "rubric.toml:2: unknown key \"global\" in [penalties]"},
      {"[checks.\"malloc/two\"]\nenabled = false", "unknown key \"malloc/two\" in [checks]"},
      {"[checks.malloc]\nenable = false", "rubric.toml:2: unknown key \"enable\""},
      {"[groups]\nfree = -1", "rubric.toml:2: free must be a number from 0"},
      {"max_score = nan", "max_score must be a number"},
      {"seed = \"7\"", "seed must be a whole number"},
      {"disclose = \"none\"", "disclose must be one of \"all\", \"verdict\", \"hidden\""},
      {"[compiler]\nc_flags = \"-O2\"", "c_flags must be a list of strings"},
      {"[compiler]\nc_flags = [\"-fsanitize=address\"]", "rubric.toml:2: a sanitizer cannot run"},
      {"assignment = \"budy\"", "there is no assignment \"budy\""},
      {"\nseed =", "rubric.toml:2: "},
  }));
  CHECK_THROWS_WITH(small_course({}, text), Contains(message));
}

TEST_CASE("a faulty suite costs no student a mark") {
  CHECK_THROWS_WITH(small_course({{"a.trace", "init 4 4\ninfo"},
                                  {"a.expected", "> init 4 4\n> info\nfree 17\n"}}),
                    Contains("disagrees with the rules"));
  CHECK_THROWS_WITH(small_course({{"a.trace", "init 4 5"}}),
                    Contains("a.trace:1: the rules say nothing"));
  CHECK_THROWS_WITH(small_course({{"a.trace", "limit 0\ninit 4 4"}}),
                    Contains("a limit before init"));
  CHECK_THROWS_WITH(small_course({{"footprint/a.trace", "init 4 4"}}),
                    Contains("this trace has none"));
  CHECK(grade_quickly(sample("right-before.c"),
                      small_course({}, "[compiler]\nc_flags = [\"--no-such-flag\"]"))
            .status == Status::kGraderError);
}

TEST_CASE("a rubric survives being written out") {
  const Rubric rubric =
      small_course({},
                   "seed = 9007199254740993\nwhitespace = \"any\"\n[penalties]\nfiles = "
                   "2.5\n[checks.free]\ndisclose = \"hidden\"")
          .rubric;
  const Rubric again = parse_rubric(from_utf8(format_rubric(rubric), Encoding::kUtf16Le), "again");
  CHECK(again.seed == 9007199254740993);
  CHECK(format_rubric(again) == format_rubric(rubric));
}

TEST_CASE("a new trace becomes a check, in its folder's group or else by what it does") {
  Result result = ungraded(small_course({{"plain.trace", "init 6 4\nfree null"},
                                         {"edge/a.trace", "init 6 4"},
                                         {"sbrk/a.trace", "init 6 4"}},
                                        "[groups]\nedge = 1"),
                           Status::kGraded, "");
  CHECK(result.find("plain")->group == "free");
  CHECK(result.find("edge/a")->group == "edge");
  CHECK(result.find("sbrk/a")->group == "sbrk");
}

TEST_CASE("marks follow the weights, less any penalty") {
  const std::string weights =
      "max_score = 20\n[groups]\nbuild = 0\nrules = 0\nmalloc = 3\nfree = 1\n";
  CHECK(grade_quickly(sample("wrong/frees-null.c"), small_course({}, weights)).score == 15);
  CHECK(grade_quickly(sample("wrong/frees-null.c"),
                      small_course({}, weights + "[checks.\"free/null\"]\nenabled = false"))
            .score == 20);
  const Result penalised =
      grade_quickly(sample("rules-global.c"),
                    small_course({}, weights + "[penalties]\nglobals = 2.5\nfiles = 9"));
  CHECK(penalised.score == 17.5);
  CHECK(penalised.penalty == 2.5);
}

TEST_CASE("the footprint scale loses a tenth for each doubling, and counts memory wherever it is") {
  const Course course = small_course(
      {{"footprint/a.trace", "init 5 4\ninfo"}, {"free/null.trace", "init 6 4\nfree null"}});
  CHECK(
      grade_quickly({{{"virtual_alloc.c", right_source()}}}, course).find("footprint/a")->credit ==
      1);
  CHECK(grade_quickly(sample("right-before.c"), course).find("footprint/a")->credit ==
        0.9);  // 6 bytes against 3.
  const auto credit = [&](const Submission& submission) {
    return grade_quickly(submission, course).find("footprint/a")->credit;
  };
  CHECK(credit(sample("wrong/frees-null.c")) == 0.9);
  CHECK(credit(doing_in_malloc("", "char table[6];")) == 0.8);
  CHECK(credit(sample("rules-malloc.c")) == 0);
  const std::string past_the_break =
      replaced(right_source(), "heap.list[0] = free_entry(initial_size);",
               "heap.list[0] = free_entry(initial_size);\nheap.list[11] = 1;");
  CHECK(credit({{{"virtual_alloc.c", past_the_break}}}) == 0.8);
}

TEST_CASE("a rubric that knows only a group or an older check also decides the newer ones") {
  const auto has = [](const Course& course, std::string_view name) {
    return std::ranges::count(course.checks, name, &CheckSpec::name) == 1;
  };
  const std::string off = "[checks.\"memory/outside-heap\"]\nenabled = false\n";
  CHECK_FALSE(has(small_course({}, off), "memory/edge-calls"));
  CHECK(has(small_course({}, off + "[checks.\"memory/edge-calls\"]\nenabled = true"),
            "memory/edge-calls"));

  Result result =
      grade_quickly(sample("wrong/frees-null.c"), small_course({}, "[checks.free]\nweight = 0"));
  CHECK(result.find("free/null")->max_score == 0);
}

TEST_CASE("a result records the version and the suite, but not the seed") {
  const Result result = grade_quickly(sample("right-before.c"));
  CHECK(result.version == version());
  CHECK(result.suite == small_course({}, "seed = 77").suite_digest);
  CHECK(result.suite != small_course({}, "max_score = 10").suite_digest);
  CHECK(result.suite != small_course({{"malloc/one.trace", "init 6 4"}}).suite_digest);
}

}  // namespace
}  // namespace buddylab
