#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "golden/text.h"
#include "tests/tools/grading.h"
#include "tools/grader/score.h"
#include "tools/grader/traces/random.h"
#include "tools/report/findings.h"
#include "tools/report/formats.h"
#include "tools/report/json.h"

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
  CHECK(grade_quickly(sample("wrong-frees-null.c"), small_course({}, weights)).score == 15);
  CHECK(grade_quickly(sample("wrong-frees-null.c"),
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
  for (const char* const name : {"wrong-frees-null.c", "rules-global.c"}) {
    const Check check = *grade_quickly(sample(name), course).find("footprint/a");
    CHECK(check.verdict == Verdict::kSkip);
    CHECK(check.score == 0);
    CHECK(check.max_score > 0);
  }
}

TEST_CASE("what the rubric hides is in no report") {
  const Course course = small_course(
      {{"free/secret-name.trace", "# secret-words\ninit 23 4\na = malloc 54321\nfree null"},
       {"free/quiet.trace", "# secret-words\ninit 23 4\na = malloc 54321\nfree null"}},
      "[checks.free]\ndisclose = \"verdict\"\n[checks.\"free/secret-name\"]\ndisclose = "
      "\"hidden\"");
  const Submission chatty =
      doing_in_malloc("printf(\"%u\", size);\n*(char*)virtual_sbrk(0) = 0;\nreturn NULL;");
  const Result full = grade(course, chatty, test_sandbox(), {});
  const Result shown = disclose(full);
  CHECK(shown.score == full.score);
  CHECK_THAT(render(full, "json"), Contains("secret-name") && Contains("secret-words"));
  for (const std::string& format : format_names()) {
    CHECK_THAT(
        render(shown, format, {.verbose = true}),
        !Contains("secret") && !Contains("54321") && !Contains("init ") && Contains("free/quiet"));
  }
}

TEST_CASE("whatever a submission prints, reports stay valid, bounded and inert") {
  Submission noisy =
      doing_in_malloc("fwrite(\"\\0\\377\\033[2J<script>]]>\", 1, 17, stderr);\nabort();",
                      "#include <stdlib.h>\n#warning \x1B[31m<script>\xC2\x9B");
  const Result result = grade_quickly(noisy);
  CHECK_THAT(render(result, "text"), Contains("aborted after saying \"\\x00\\xff\\x1b[2J<script>"));
  for (const std::string& format : format_names()) {
    const std::string report = render(result, format);
    CHECK(printable(report) == report);
    CHECK(report.size() < 20'000);
    if (format == "html" || format == "junit")
      CHECK_THAT(report, Contains("[2J&lt;script&gt;]]&gt;") && !Contains("[2J<"));
  }
}

TEST_CASE("the JSON has its promised fields, and reads back whole") {
  const Result result = grade_quickly(sample("wrong-upper-half.c"));
  const std::string text = render_json(result);
  const auto json = nlohmann::json::parse(text);
  CHECK(json["schema"] == 1);
  CHECK(json["assignment"] == "buddy");
  CHECK(json["status"] == "graded");
  CHECK(json["max_score"] == 100);
  double sum = 0;
  for (const auto& check : json["checks"]) {
    sum += check["score"].get<double>();
    if (check["name"] != "malloc/one") continue;
    CHECK(check["group"] == "malloc");
    CHECK(check["verdict"] == "fail");
    CHECK(check["reproducer"] == "init 5 4\na = malloc 16\ninfo\n");
    CHECK_THAT(check["message"].get<std::string>(), Contains("lower half"));
  }
  CHECK(json["score"].get<double>() == Approx(sum));
  CHECK(render_json(parse_result(text).value()) == text);
  CHECK_FALSE(parse_result(text.substr(0, text.size() / 2)));
}

TEST_CASE("a crash is placed at its line, and gets no hint that the evidence lacks") {
  Result result =
      grade(small_course(), doing_in_malloc("*(volatile char*)8 = 0;"), test_sandbox(), {});
  const Check& check = *result.find("malloc/one");
  CHECK_THAT(check.observed, Contains("It crashed at virtual_alloc.c:4, in allocate."));
  CHECK(check.hint.empty());
}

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
      {"char* end = virtual_sbrk(0);\n*end = 1;\nif (virtual_sbrk(1) == end && *end == 2) return "
       "NULL;",
       "outside-heap"},
      {"char* end = virtual_sbrk(0);\nvirtual_sbrk(1);\n*end = 1;", "refused-sbrk"},
  }));
  const Course course =
      small_course({{"a.trace", "init 5 4\na = malloc 16\nlimit 0\nb = malloc 16"}});
  const Result result = grade(course, doing_in_malloc(statements), test_sandbox(), {.jobs = 2});
  REQUIRE(findings(result).size() == 1);
  CHECK(findings(result)[0].example->cause == cause);
}

TEST_CASE("a seed means the same traces everywhere") {
  Dice dice(0, "");
  CHECK(dice.next() == 0xE220A8397B1DCDAF);  // The published first value of SplitMix64.
  const auto trace_of = [](std::uint64_t seed) {
    Dice own(seed, "kind");
    return format_trace(random_trace(random_kinds()[2], find_model("buddy"), own));
  };
  CHECK(trace_of(1) == trace_of(1));
  CHECK(trace_of(1) != trace_of(2));
}

}  // namespace
}  // namespace buddylab
