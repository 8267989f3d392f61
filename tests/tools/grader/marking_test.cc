#include <catch2/catch.hpp>

#include "support/encoding.h"
#include "tests/tools/grading.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric.h"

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
  Result result{.checks = small_course({{"plain.trace", "init 6 4\nfree null"},
                                        {"edge/a.trace", "init 6 4"},
                                        {"sbrk/a.trace", "init 6 4"}},
                                       "[groups]\nedge = 1")
                              .checks};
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

TEST_CASE("the footprint scale loses a tenth for each doubling, and is for correct allocators") {
  const Course course = small_course(
      {{"footprint/a.trace", "init 5 4\ninfo"}, {"free/null.trace", "init 6 4\nfree null"}});
  CHECK(
      grade_quickly({{{"virtual_alloc.c", right_source()}}}, course).find("footprint/a")->credit ==
      1);
  CHECK(grade_quickly(sample("right-before.c"), course).find("footprint/a")->credit ==
        0.9);  // 6 bytes against 3.
  for (const char* const name : {"wrong/frees-null.c", "rules-global.c"}) {
    const Check check = *grade_quickly(sample(name), course).find("footprint/a");
    CHECK(check.verdict == Verdict::kSkip);
    CHECK(check.score == 0);
    CHECK(check.max_score > 0);
  }
}

}  // namespace
}  // namespace buddylab
