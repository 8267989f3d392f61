#include <nlohmann/json.hpp>

#include "support/files/files.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/tools/grading.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/score.h"
#include "tools/report/formats.h"
#include "tools/report/json.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

using Catch::Contains;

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
    CHECK(report.size() < (format == "html" ? 50'000 : 25'000));
    if (format == "html" || format == "junit")
      CHECK_THAT(report, Contains("[2J&lt;script&gt;]]&gt;") && !Contains("[2J<"));
  }
}

TEST_CASE("the JSON has its promised fields, and reads back whole") {
  const Result result = grade_quickly(sample("wrong/upper-half.c"));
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

TEST_CASE("the results of every release can be read") {
  const Result result =
      parse_result(read_file("tests/releases/1/recorded/marks/results/wrong.json")).value();
  CHECK(result.score == 45.75);
  CHECK_THAT(render(result, "html"),
             Contains("45.75 / 100") && Contains("a free that succeeds must return 0"));
  CHECK(reproducer_files(result).begin()->first.ends_with(".trace"));
}

TEST_CASE("each finding's reproducer has a file of its own, named for its heading") {
  Result result;
  for (const char* const name : {"a", "b"}) {
    result.checks.push_back({.name = name,
                             .verdict = Verdict::kFail,
                             .reproducer = "init 4 4\n",
                             .title = "../It crashes, or `free` does!",
                             .finding = name});
  }
  const Files files = reproducer_files(result);
  CHECK(files.contains("it-crashes-or-free-does.trace"));
  CHECK(files.contains("it-crashes-or-free-does-2.trace"));
}

TEST_CASE("a reproducer is saved as a trace only if it is one, however it starts") {
  Result result{.checks = {{.name = "a",
                            .verdict = Verdict::kFail,
                            .cause = "a",
                            .reproducer = "limit 9\ninit 4 4\n"},
                           {.name = "b",
                            .verdict = Verdict::kFail,
                            .cause = "b",
                            .reproducer = "init ();\n",
                            .reproducer_language = ReproducerLanguage::kC}}};
  const Files files = reproducer_files(parse_result(render_json(result)).value());
  CHECK((files.contains("a.trace") && files.contains("b.txt")));
}

}  // namespace
}  // namespace buddylab
