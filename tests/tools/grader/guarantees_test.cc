// What the pipeline promises, tried on every assignment from the table in subjects.cc.
#include <sys/resource.h>
#include <algorithm>
#include <csignal>
#include <cstddef>
#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "support/processes.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/tools/grader/subjects.h"
#include "tests/tools/grading.h"
#include "tools/assignments/registry.h"
#include "tools/classroom/classroom.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/outcome.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/report/text.h"
#include "tools/submission/build/program.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

using Catch::Contains;

Subject each_subject() {
  const Subject& subject = subjects()[GENERATE(range(std::size_t{0}, subjects().size()))];
  UNSCOPED_INFO(subject.assignment);
  return subject;
}

Result grade_subject(const Course& course, const Submission& submission) {
  Result result = grade(course, submission, test_sandbox(),
                        {.quick = true,
                         .may_grade_one_file = true,
                         .explains_undisclosed = false,
                         .tries_edits = false});
  UNSCOPED_INFO(render_text(result, {.verbose = true}));
  return result;
}

double right_score(const Subject& subject) {
  static std::map<std::string, double> known;
  if (!known.contains(subject.assignment)) {
    const Result result = grade_subject(course_for(subject), with(subject, {}));
    REQUIRE(failures(result).empty());
    REQUIRE(result.doubts.empty());
    known[subject.assignment] = result.score;
  }
  return known.at(subject.assignment);
}

// The text of the first line of each finding.
std::set<std::string> leading_lines(const Result& result) {
  std::set<std::string> lines;
  for (const Finding& finding : failed_findings(result))
    CHECK(lines.insert(finding.example->lines.at(0).text).second);
  return lines;
}

const std::string kCrash = "*(volatile char*)8 = 0;";

TEST_CASE("the table has every assignment") {
  std::vector<std::string> names(subjects().size());
  std::ranges::transform(subjects(), names.begin(), &Subject::assignment);
  CHECK(names == assignment_names());
}

TEST_CASE("one crash is one finding, costs marks, and is never called unsteady") {
  const Subject subject = each_subject();
  const double right = right_score(subject);
  const Result result =
      grade_subject(course_for(subject), with(subject, {{subject.malloc, kCrash}}));
  CHECK(leading_lines(result) == std::set{kCrash});
  CHECK(findings(result).size() == 1);
  CHECK(findings(result).at(0).marks_lost == Approx(result.max_score - result.score));
  CHECK(result.score < right);
  CHECK(result.doubts.empty());
  CHECK(result.measures.empty());
}

TEST_CASE("two crashes are two findings, each with its own line") {
  const Subject subject = each_subject();
  const std::string large =
      "if (size > " + std::to_string(subject.small) + ") *(volatile char*)16 = 0;";
  const Result result = grade_subject(
      course_for(subject), with(subject, {{subject.malloc, large}, {subject.free, kCrash}}));
  INFO(render_text(result));
  const std::set<std::string> lines = leading_lines(result);
  CHECK(lines.size() == 2);
  CHECK(lines.contains(kCrash));
}

TEST_CASE("one endless loop is one finding, and is waited for once") {
  const Subject subject = each_subject();
  Course course = course_for(subject, 3);
  course.rubric.build.limits.call_seconds = 0.2;
  const std::string loop = "for (volatile int i = 0; i < 1; i = 0) {}";
  const Submission submission = with(subject, {{subject.free, loop}});
  const Program program = build_for(course, submission, test_sandbox());
  const Result result =
      grade_built(course, submission, program, {.quick = true, .tries_edits = false},
                  course.checks.back().part);
  INFO(render_text(result, {.verbose = true}));
  CHECK(program.budget().full_waits() == 1);
  CHECK(leading_lines(result) == std::set{loop});
  CHECK(result.doubts.empty());
}

TEST_CASE("a delay cannot hide a fault, and a run that is cut short gives no figure") {
  const Subject subject = each_subject();
  Course course = course_for(subject);
  for (CheckSpec& check : course.checks)
    check.disclosure = Disclosure::kVerdict;  // So none is explained.
  const std::string late_crash = "static int calls; if (++calls == 30) " + kCrash;
  const double right = right_score(subject);
  const Result broken = grade_subject(course, with(subject, {{subject.malloc, late_crash}}));
  course.rubric.build.limits.trace_seconds = 0.01;
  const Result slow = grade_subject(
      course,
      with(subject, {{subject.malloc,
                      "for (volatile int i = 0; i < 16000000; i = i + 1) {}\n" + late_crash}}));
  CHECK(broken.score <= right);
  CHECK(slow.score <= broken.score);
  CHECK(slow.measures.empty());
  CHECK_THAT(join(slow.doubts, " "), Contains("Not run to the end"));
}

TEST_CASE("once a submission's time is spent, the checks that are left earn nothing") {
  const Subject subject = each_subject();
  Course course = course_for(subject);
  course.rubric.build.limits.submission_seconds = 1e-9;
  const Result result = grade_subject(course, with(subject, {}));
  CHECK(result.score < right_score(subject));
  CHECK(result.max_score == 100);
  CHECK(findings(result).at(0).example->cause == "out-of-time");
  CHECK_THAT(join(result.doubts, " "), Contains("Not run to the end"));
}

TEST_CASE("code that is unsteady is called that, and is left to a person") {
  const Subject subject = each_subject();
  // Each copy fails and then passes with a chance of one in four, so that none does once in 10^10.
  const std::string toss = "unsigned char coin; getrandom(&coin, 1, 0); if (coin & 1) " + kCrash;
  Submission submission =
      with(subject, {{subject.free, "static int tossed; if (!tossed++) { " + toss + " }"}});
  submission.files.at(subject.file).insert(0, "#include <sys/random.h>\n");
  const Result result =
      grade_subject(with_only(course_for(subject, 80), {subject.short_check}), submission);
  REQUIRE(failed_findings(result).size() == 1);
  CHECK(failed_findings(result)[0].example->cause == "unsteady");
  CHECK_THAT(join(result.doubts, " "), Contains("unsteady"));
}

TEST_CASE("the run in which instructions are counted is judged like any other") {
  const Subject subject = each_subject();
  const Course course = course_for(subject);
  if (std::ranges::count(course.checks, "speed", &CheckSpec::group) == 0) return;
  // Only in that build is the submission's memset the driver's.
  const std::string cheat =
      "extern char counted[] __asm__(\"buddylab_counted_memset\"); void* volatile own = memset; if "
      "(own == counted) return NULL;";
  Result result = grade_subject(course, with(subject, {{subject.malloc, cheat}}));
  for (const Check& check : result.checks)
    CHECK((check.verdict == Verdict::kFail) == (check.group == "speed"));
  for (const Measure& measure : result.measures)
    CHECK_THAT(measure.name, !Contains("instructions"));
}

TEST_CASE("the machine's trouble is no mark") {
  const Subject subject = each_subject();
  const auto [resource, most, words] = GENERATE(table<int, rlim_t, std::string>(
      {{RLIMIT_STACK, 1 << 20, "ulimit -s"}, {RLIMIT_FSIZE, 1 << 10, "File too large"}}));
  const Course course = course_for(subject);
  const auto grade_under_limit = [&, resource = resource, most = most](std::size_t) {
    const rlimit limit{most, most};
    std::signal(SIGXFSZ, SIG_IGN);
    setrlimit(static_cast<__rlimit_resource>(resource), &limit);
    return failures(grade(course, with(subject, {}), test_sandbox(),
                          {.quick = true, .may_grade_one_file = true}));
  };
  for_each_in_own_process(
      1, 1, grade_under_limit, [&words = words](std::size_t, const ProcessAnswer& answer) {
        CHECK_THAT(answer.text, Catch::StartsWith("grader-error") && Contains(words));
      });
}

TEST_CASE(
    "in a class, a fault of the grader or a vanished input costs one row, and is not cached") {
  const Subject subject = each_subject();
  const TempFolder folder;
  for (const std::string id : {"fatal", "gone", "sound"}) {
    Files files = subject.files;
    files[id + ".h"] = "// " + id + "\n";
    write_files(folder / ("in/" + id), files);
  }
  Course course = with_only(course_for(subject), {});
  course.checks[0].run = [](const Grading& grading) {
    if (grading.submission.files.contains("fatal.h")) std::raise(SIGKILL);
    return Outcome::passed();
  };
  const auto take_one_away = [&](std::size_t, std::size_t) {
    std::filesystem::remove_all(folder / "in/gone");
  };
  grade_class(course, test_sandbox(),
              {.inputs = {folder / "in"},
               .out = folder / "out",
               .options = {.quick = true, .jobs = 2},
               .start_meter = [&](const std::string&) { return take_one_away; }});
  CHECK_THAT(read_file(folder / "out/grades.csv"), Contains("fatal,fatal,,100,grader-error") &&
                                                       Contains("gone,gone,,100,grader-error") &&
                                                       Contains("sound,sound,100,100,graded"));
  CHECK(std::ranges::count_if(
            std::filesystem::directory_iterator(folder / "out/cache"),
            [](const auto& file) { return file.path().extension() == ".json"; }) == 1);
}

}  // namespace
}  // namespace buddylab
