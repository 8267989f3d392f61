#include <algorithm>
#include <csignal>
#include <iterator>
#include <string>
#include <vector>

#include "golden/replay/ending.h"
#include "support/files/files.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/samples/adapted/adapted.h"
#include "tests/tools/grading.h"
#include "tools/engines/programs/expectations.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/report/text.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

using Catch::Contains;

Submission right() { return {files_under(adapted_samples(), "m61")}; }

const Ending kExits{.kind = Ending::Kind::kExited};
const Ending kAborts{.kind = Ending::Kind::kCrashed, .signal = SIGABRT};
const Ending kCrashes{.kind = Ending::Kind::kCrashed, .signal = SIGSEGV};

// In these, each ~ stands for a question mark, so that the compiler sees no trigraph.
bool passes(const std::string& comments, const std::string& output, const Ending& ending = kExits) {
  return !Expectations(replace_all(comments, "~", "?"), "test.cc").judge(output, ending);
}

TEST_CASE("output is compared line by line") {
  const auto [comments, right_output, wrong_output] =
      GENERATE(table<std::string, std::string, std::string>({
          {"//! a b", "a b  \n", "a  b\n"},
          {"//!   a", "a", "b"},
          {"//! a", "a\r\n", " a"},
          {"//! a.c", "a.c", "abc"},
          {"//! a", "a\n", "a\nb\n"},
          {"//! a\n//! b", "a\nb", "a"},
          {"//! a   ~~~ z", "a b c z", "ab z"},
          {"//! ~~~\n//! b", "a\na\nb", "a\nb\nc"},
          {"//! a\n//! ~~~", "a\nb\nc", "b\na"},
          {"//! ~~{0|850}~~", "850", "85"},
          {"//! n ~~>=1290~~", "n   01290", "n 1289"},
          {"//! ~~>=1290~~", "1300", "999"},
          {"//! ~~>=99~~", "100", "98"},
          {"//! ~~{0x\\w+}=p~~\n//! at ~~p~~.", "0x1f\nat 0x1f.", "0x1f\nat 0x20."},
          {"//!!UNORDERED\n//! a\n//! b", "b\na", "b\nb"},
          {"//!!TIME", "", "a"},
      }));
  CAPTURE(comments);
  CHECK(passes(comments, right_output));
  CHECK_FALSE(passes(comments, wrong_output));
}

TEST_CASE("an abort passes where it is announced, and a silent crash never does") {
  CHECK(passes("//! BUG\n//! ~~~\n//!!ABORT", "BUG", kAborts));
  CHECK_FALSE(passes("//! BUG\n//! ~~~\n//!!ABORT", "BUG", kExits));
  CHECK_FALSE(passes("//! BUG\n//! ~~~\n//!!ABORT", "BUG\nalloc count: 1", kAborts));
  CHECK(passes("//! BUG", "BUG", kAborts));
  CHECK_FALSE(passes("//! OK", "OK", kCrashes));
  CHECK_FALSE(passes("", "", kCrashes));
  CHECK_FALSE(passes("//!!ABORT", "", kAborts));
  CHECK_FALSE(passes("//! ~~~", "Assertion failed", kAborts));
  CHECK_FALSE(passes("", "", {.kind = Ending::Kind::kExited, .status = 1}));
  CHECK_THROWS_WITH(passes("\n//! ~~{(}~~", ""), Contains("test.cc:2: "));
  CHECK_THROWS_WITH(passes("//!!ABROT", ""), Contains("test.cc:1: "));
}

TEST_CASE("a right m61 passes every check") {
  const Result result = grade_with(course_of("m61"), right());
  INFO(render_text(result));
  CHECK(result.score == 100);
  CHECK(std::ranges::count(result.checks, Verdict::kPass, &Check::verdict) ==
        std::ssize(result.checks));
}

TEST_CASE("each mistake is caught, named and placed") {
  using Names = std::vector<std::string>;
  struct Mistake {
    std::string from;
    std::string to;
    std::string check;
    std::string cause;
  };
  // They are made all at once, since most of the time goes to the compiler.
  const Mistake mistakes[] = {
      {"statistics.active_size -= size;", "", "statistics/sizes", "statistics"},
      {"if (size > kHeapBytes) return fail(size);", "", "statistics/huge", "size-overflow"},
      {"freed.insert(block);", "", "bad-frees/double-free-later", "double-free"},
      {"kGuard, kGuardBytes) != 0", "kGuard, 0) != 0", "wild-writes/one-byte", "wild-write"},
      {"memset(block, 0, count * size)", "block", "calloc/zeroes", "calloc"},
      {"hole->second += next.mapped();", "holes.insert(std::move(next));", "merging/downwards",
       "no-merge"},
      {"leak.size);", "padded(leak.size));", "leaks/one", "leak-report"},
      {"const char* const why =", "const char* const why = *(volatile char*)block == 1 ? \"\" :",
       "bad-frees/wild-pointer", "unknown/crash/m61.cc"},
      {"void* m61_realloc(", "void* resize(", "realloc/grows", ""}};
  Submission submission = right();
  Names names = {"statistics/counts"};
  for (const Mistake& mistake : mistakes) {
    submission.files["m61.cc"] = replaced(submission.files["m61.cc"], mistake.from, mistake.to);
    names.push_back(mistake.check);
  }
  const Result result = grade_with(with_only(course_of("m61"), names), submission);
  INFO(render_text(result, {.verbose = true}));
  for (const Mistake& mistake : mistakes) {
    const Check& check = *std::ranges::find_if(
        result.checks, [&](const Check& each) { return each.name.starts_with(mistake.check); });
    CHECK_THAT(check.cause, Catch::StartsWith(mistake.cause));
    CHECK(check.verdict == (mistake.cause.empty() ? Verdict::kSkip : Verdict::kFail));
    CHECK(check.lines.empty() == mistake.cause.empty());
    if (mistake.cause.starts_with("unknown/"))
      CHECK_THAT(check.lines.at(0).text, Contains("volatile"));
  }
}

TEST_CASE("fresh memory from elsewhere is neither reuse nor merging") {
  Submission submission = right();
  submission.files["m61.cc"] = R"(#include "m61.hh"
static char memory[128 << 20];
static size_t used;
void* m61_malloc(size_t size, const char*, int) { return memory + (used += size) - size; }
void m61_free(void*, const char*, int) {})";
  const Course course = with_only(course_of("m61"), {"reuse/one-at-a-time", "merging/upwards"});
  CHECK(failing_checks(course, submission) == "merging/upwards reuse/one-at-a-time");
}

TEST_CASE("a random workload shrinks, with the student's own header") {
  const Course course = with_only(course_of("m61"), {"random/frees"});
  Submission submission = right();
  submission.files["m61.hh"] =
      replace_all(course.assignment->interface().headers.at("m61.hh"), "int line", "long line");
  submission.files["m61.cc"] =
      replace_all(replaced(submission.files["m61.cc"], "+ 15) / 16 * 16", "+ 7) / 8 * 8"),
                  "int line)", "long line)");
  const Check check = *grade_with(course, submission).find("random/frees");
  CHECK(check.cause == "misaligned");
  CHECK(split_lines(check.reproducer).size() == 3);
}

TEST_CASE("a free that ends the program is one finding, whatever each program is about") {
  Submission submission = right();
  const std::string start = "void m61_free(void* ptr, const char* file, int line) {";
  submission.files["m61.cc"] = replaced(submission.files["m61.cc"], start, start + "\nexit(0);\n");
  const Result result = grade_with(
      with_only(course_of("m61"), {"basic/one-block", "statistics/counts", "bad-frees/aborts"}),
      submission);
  INFO(render_text(result, {.verbose = true}));
  REQUIRE(findings(result).size() == 1);
  CHECK(findings(result)[0].example->lines.at(0).text == "exit(0);");
}

TEST_CASE("a header that hides a function from the adapter is left to a person") {
  const Result result =
      grade_with(course_of("m61"),
                 {{{"m61.hh",
                    "void* m61_malloc(unsigned long, const char*, int);\ninline void "
                    "m61_free(void*, const char*, int) {}"},
                   {"m61.cc", "void* m61_malloc(unsigned long, const char*, int) { return 0; }"}}});
  CHECK_THAT(result.doubts.at(0), Contains("own header makes m61_free"));
}

TEST_CASE("a course's programs are dropped in, and a mistake in one is the course's") {
  const std::string program =
      "#include \"m61.hh\"\n// Its own name.\nint main() { m61_malloc(3); m61_print_leak_report(); "
      "}\n//! LEAK CHECK: test01.cc:3: allocated object ?\?? with size 3\n";
  Result result =
      grade_with(with_only(course_of("m61", {{"test01.cc", program}}), {"programs"}), right());
  CHECK(result.find("programs/test01")->verdict == Verdict::kPass);
  CHECK(result.find("programs/test01")->description == "Its own name.");
  CHECK_THROWS_WITH(
      grade_with(with_only(course_of("m61", {{"test01.cc", replaced(program, "(3);", "(3)")}}),
                           {"programs"}),
                 right()),
      Contains("test01.cc:3:") && Contains("not in the submission"));
  CHECK_THAT(grade_with(course_of("m61"),
                        {{{"m61.cc", "void* m61_malloc(long n) { return base_malloc(n); }"}}})
                 .doubts.at(0),
             Contains("2021"));
}

}  // namespace

}  // namespace buddylab
