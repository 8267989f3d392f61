#include <algorithm>
#include <string>
#include <vector>

#include "tests/catch.h"
#include "tests/tools/grading.h"
#include "tools/assignments/registry.h"
#include "tools/grader/course.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/failure.h"
#include "tools/grader/findings/grouping.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/score.h"
#include "tools/report/findings.h"
#include "tools/report/formats.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

using Catch::Contains;

// The statements of doing_in_malloc() start on line 4.
TEST_CASE("a call that does not return gets a backtrace, even with --quick") {
  const auto [statements, cause] = GENERATE(table<std::string, std::string>({
      {"*(volatile char*)8 = 0;", "unknown/malloc/stops"},
      {"memset((void*)8, 0, size);", "unknown/malloc/stops"},
      {"for (volatile int i = 0; size; i = !i) {}", "unknown/malloc/stops"},
      {"if (size) return (char*)allocate(heap, size) + 1;", "runaway-recursion"},
  }));
  Result result = grade_quickly(doing_in_malloc(statements));
  const Check& check = *result.find("malloc/one");
  INFO(render_text(result));
  CHECK(check.cause == cause);
  CHECK(check.hint.empty() == statements.starts_with("for"));
  if (statements.starts_with('*')) CHECK_THAT(check.lines.at(0).why, Contains("NULL, or nearly"));
  CHECK(std::ranges::any_of(check.lines, [&](const BlamedLine& line) {
    return line.file == "virtual_alloc.c" && line.line == 4;
  }));
  for (const char* const format : {"text", "html", "json"})
    CHECK_THAT(render(result, format), Contains(check.lines.at(0).why.substr(0, 20)));
}

Check first_finding(const std::string& source, const std::string& trace) {
  const Result result =
      grade_quickly({{{"virtual_alloc.c", source}}}, small_course({{"a.trace", trace}}));
  return *findings(result).at(0).example;
}

TEST_CASE("a function that has returned is not taken for a caller") {
  Result result = grade_quickly(
      doing_in_malloc("size = size % nothing(size);",
                      "static unsigned nothing(unsigned n) { return n > 1 ? 0 : n; }"));
  const Check& check = *result.find("malloc/one");
  CHECK(check.lines.at(0).line == 4);
  for (const BlamedLine& line : check.lines) CHECK_THAT(line.why, !Contains("nothing called"));
}

TEST_CASE("wrong contents get the line that wrote them") {
  const std::string copy = "memmove(new_ptr, ptr, size < old_size ? size : old_size);";
  const auto [instead, writer, said] = GENERATE_COPY(table<std::string, std::string, std::string>({
      {copy + "\nheap.arena[17] = 0;", "heap.arena[17] = 0;",
       "Every byte of a live block is the caller's"},
      {"if (new_ptr != ptr) ((char*)ptr)[3] = 0;\n" + copy, "[3] = 0;", "Other bytes arrived"},
      {"memmove(new_ptr, (char*)ptr + 1, 16);", "(char*)ptr + 1", "not from its place"},
  }));
  const Check check = first_finding(replaced(right_source(), copy, instead),
                                    "init 6 4\na = malloc 16\nb = malloc 16\nc = realloc a 32");
  CHECK_THAT(check.hint, Contains(said));
  CHECK_THAT(check.lines.at(0).text, Contains(writer));
}

TEST_CASE("a write into a block that realloc leaves in place is not blamed on the copy") {
  const std::string source =
      replaced(right_source(), "memmove(new_ptr,", "heap.arena[3] = 0;\nmemmove(new_ptr,");
  CHECK(first_finding(source, "init 5 4\na = malloc 16\nb = realloc a 16").cause ==
        "bookkeeping-in-block");
}

TEST_CASE("a right copy is not blamed for a change to its source that was not seen") {
  const std::string before = "const struct block merged = free_and_merge(&heap, old);";
  const Course course =
      small_course({{"realloc/same.trace", "init 6 4\na = malloc 16\nrealloc a 16"}});
  const Explanation told = explain_check(
      course,
      {{{"virtual_alloc.c", replaced(right_source(), before, "*(char*)ptr ^= 1;" + before)}}},
      "realloc/same");
  CHECK(told.cause.id == "bookkeeping-in-block");
  for (const BlamedLine& line : told.lines) CHECK_THAT(line.text, !Contains("memmove"));
}

TEST_CASE("after a refusal from sbrk, the expected heap is the one before the call") {
  const Course course =
      small_course({{"sbrk/refused.trace", "init 6 4\nlimit 0\na = malloc 16\ninfo"}});
  const std::string ignoring =
      replaced(right_source(), "(void*)-1) return false;", "(void*)-1) return true;");
  const Explanation told = explain_check(course, {{{"virtual_alloc.c", ignoring}}}, "sbrk/refused");
  REQUIRE(told.cause.id == "refused-sbrk");
  CHECK(told.frames.back().expected.size() == 1);
}

TEST_CASE("a realloc that is misled by the same lookup as free joins the finding of free") {
  const Course course = small_course(
      {{"free/twice.trace", "init 6 4\na = malloc 16\nb = malloc 16\nfree a\nfree a"},
       {"realloc/freed.trace", "init 6 4\na = malloc 16\nb = malloc 16\nfree a\nrealloc a 8"},
       {"realloc/live.trace", "init 6 4\na = malloc 16\nrealloc a 32\ninfo"}});
  const Result result = grade_quickly(
      {{{"virtual_alloc.c",
         replaced(right_source(), "return is_live(heap->list[index]);",
                  "if (heap->initial_size < heap->min_size) return false;\nreturn true;")}}},
      course);
  INFO(render_text(result));
  CHECK(failures(result) == "free/twice realloc/freed");
  REQUIRE(failed_findings(result).size() == 1);
  const Check& example = *failed_findings(result)[0].example;
  CHECK(example.cause == "double-free");
  // Rightly refused pointers never match a block, so that is where this call parts from theirs.
  CHECK_THAT(example.lines.at(0).text, Contains("offset == ptr"));
}

TEST_CASE("a realloc that mishandles size 0 is not also blamed for the pointer") {
  const Course course =
      small_course({{"realloc/zero.trace", "init 6 4\na = malloc 16\nrealloc a 0"},
                    {"realloc/bad.trace", "init 6 4\na = malloc 16\nrealloc a+1 0"},
                    {"realloc/live.trace", "init 6 4\na = malloc 16\nrealloc a 32"}});
  const std::string head = "void* virtual_realloc(void* heapstart, void* ptr, uint32_t size) {";
  const Result result = grade_quickly(
      {{{"virtual_alloc.c", replaced(right_source(), head, head + "if (size == 0) return ptr;")}}},
      course);
  CHECK(failures(result) == "realloc/bad realloc/zero");
  REQUIRE(failed_findings(result).size() == 1);
  CHECK(failed_findings(result)[0].example->cause == "realloc-zero");
}

Result with_edits_tried(const std::string& source, const std::vector<std::string>& checks) {
  const Result result = grade(with_only(load_course({}, assignments()), checks),
                              {{{"virtual_alloc.c", source}}}, test_sandbox(), {});
  UNSCOPED_INFO(render_text(result));
  return result;
}

TEST_CASE("a type that is too narrow is found by widening it") {
  const auto [from, to] = GENERATE(table<std::string, std::string>({
      {"uint64_t offset;  // Its", "uint16_t offset;  // Its"},
      {"const uint64_t upper_half", "const uint16_t upper_half"},
      {"block, uint64_t offset,", "block, uint16_t offset,"},
  }));
  const Result result = with_edits_tried(replaced(right_source(), from, to), {"random"});
  const BlamedLine& first = findings(result).at(0).example->lines.at(0);
  CHECK_THAT(first.text, Contains(to));
  CHECK_THAT(first.why, Contains("16 bits"));
}

TEST_CASE("a missing test for an edge call is looked for at the start of the function") {
  const Result result =
      with_edits_tried(replaced(right_source(), "if (size == 0) return NULL;", ""), {"malloc"});
  CHECK(std::ranges::any_of(findings(result).at(0).example->lines, [](const BlamedLine& line) {
    return line.text.starts_with("void* virtual_malloc(");
  }));
}

TEST_CASE("crashes in one function after several calls are one finding, unless they are named") {
  std::vector<Failure> failures;
  for (const auto& [why, function, calls] :
       {std::tuple(cause_about("unknown/{}/stops:crash", "malloc"), "unlink", 5),
        {cause_about("unknown/{}/stops:crash", "free"), "unlink", 6},
        {cause_about("unknown/{}/stops:crash", "realloc"), "copy", 6},
        {cause("free-null:not-accepted"), "unlink", 6}}) {
    Failure& failure = failures.emplace_back(Explanation{.cause = why});
    failure.crashed_in = function;
    failure.calls = calls;
  }
  std::vector<FailedCheck> failed;
  failed.reserve(failures.size());
  for (Failure& failure : failures) failed.push_back({&failure, Disclosure::kAll, 1});
  std::vector<std::size_t> example_of = {0, 1, 2, 3};
  join_alike(failed, example_of);
  CHECK(example_of == std::vector<std::size_t>{0, 0, 2, 3});
}

TEST_CASE("a named mistake leads, unless another costs ten times as much") {
  const auto [marks, first] =
      GENERATE(table<double, std::string>({{9, "named"}, {11, "unknown/free"}}));
  Result result;
  for (const auto& [cause, lost] : {std::pair("unknown/free", marks), {"named", 1.0}}) {
    Check& check = result.checks.emplace_back();
    check.name = check.finding = check.cause = cause;
    check.verdict = Verdict::kFail;
    check.max_score = lost;
  }
  CHECK(findings(result).at(0).example->cause == first);
}

TEST_CASE("a wrong placement hides no other fault, and makes up none") {
  const std::vector<std::string> checks = {"malloc", "free", "random"};
  const std::string first_fit =
      replaced(right_source(), "order < best->order", "best->order > MAX_ORDER");
  const Result alone = with_edits_tried(first_fit, checks);
  REQUIRE(failed_findings(alone).size() == 1);

  const Result result =
      with_edits_tried(replaced(first_fit, "heap->arena + offset == ptr",
                                "heap->arena + offset == ptr || (heap->min_size == 0 && order > 0 "
                                "&& heap->arena + offset + 1 == ptr)"),
                       checks);
  CHECK(result.score == alone.score);
  REQUIRE(failed_findings(result).size() == 2);
  CHECK(failed_findings(result)[0].example->cause == "not-smallest-block");
  CHECK_THAT(failed_findings(result)[1].example->lines.at(0).text, Contains("min_size == 0"));
}

TEST_CASE("a line is not said to mend a mistake that an edit of another line hides as well") {
  const std::string before = "const struct block merged = free_and_merge(&heap, old);";
  const Result result = with_edits_tried(
      replaced(right_source(), before,
               "for (int i = -1; i <= 0; i++)\nif (i >= 0) heap.arena[i] ^= 1;\n" + before),
      {"realloc"});
  REQUIRE(failed_findings(result).size() == 1);
  const std::vector<BlamedLine>& lines = failed_findings(result)[0].example->lines;
  CHECK_THAT(lines.at(0).text, Contains("i <= 0") || Contains("i >= 0"));
  for (const BlamedLine& line : lines) CHECK_THAT(line.why, !Contains("A small change"));
}

TEST_CASE("a C++ class that allocates is blamed on the line that uses it") {
  Result result = grade_quickly({{{"virtual_alloc.cpp", R"(#include <cstdint>
#include <string>
void init_allocator(void*, uint8_t, uint8_t) {}
void* virtual_malloc(void*, uint32_t) { return nullptr; }
void* virtual_realloc(void*, void*, uint32_t) { return nullptr; }
void virtual_info(void*) {}
int virtual_free(void*, void*) { return std::string(99, 'x').size(); }
)"}}},
                                with_only(small_course(), {"rules/allocation"}));
  REQUIRE(result.find("rules/allocation")->lines.size() == 1);
  CHECK(result.find("rules/allocation")->lines[0].line == 7);
}

TEST_CASE("a wrong answer gets the changed line, by contrast with passing calls") {
  const auto [from, to] = GENERATE(table<std::string, std::string>({
      {"order < best->order", "order <= best->order"},
      {"order_of(buddy) != block.order", "order_of(buddy) > block.order"},
      {"offset >= upper_half", "offset > upper_half"},
  }));
  const Result result = grade(load_course({}, assignments()),
                              {{{"virtual_alloc.c", replaced(right_source(), from, to)}}},
                              test_sandbox(), {.quick = true});
  INFO(render_text(result));
  const std::vector<BlamedLine>& lines = findings(result).at(0).example->lines;
  CHECK(std::ranges::any_of(lines, [&, &to = to](const BlamedLine& line) {
    return line.text.find(to) != std::string::npos;
  }));
}

TEST_CASE("a mistake that shows late in a long trace is explained alike on a slower machine") {
  const Course course = with_only(load_course({}, assignments()), {"random/many-blocks"});
  Submission submission = sample("wrong/merges-neighbours.c");
  const Explanation quick = explain_check(course, submission, "random/many-blocks");
  const std::string malloc = "void* virtual_malloc(void* heapstart, uint32_t size) {";
  submission.files["parts.h"] = replaced(submission.files["parts.h"], malloc,
                                         malloc + "for (volatile int i = 0; i < 10000; ++i) {}");
  const Explanation slow = explain_check(course, submission, "random/many-blocks");
  CHECK(quick.cause.id == "merges-neighbours");
  CHECK(slow.cause.id == quick.cause.id);
  CHECK(slow.reproducer == quick.reproducer);
}

TEST_CASE("a check that is not disclosed shows no lines") {
  const std::string level = GENERATE("verdict", "hidden");
  const Result result = grade_quickly(doing_in_malloc("*(volatile char*)8 = 0;"),
                                      small_course({}, "disclose = \"" + level + '"'));
  CHECK_THAT(render(result, "json"), Contains("volatile"));
  for (const char* const format : {"text", "html", "json"})
    CHECK_THAT(render(disclose(result), format),
               !Contains("volatile") && !Contains("virtual_alloc.c:"));
}

TEST_CASE("characters that look like others are spelt out") {
  CHECK_THAT(first_finding(replaced(right_source(), "\"%s %\"", "\"%s\u00a0%\""), "init 5 4\ninfo")
                 .observed,
             Contains("U+00A0"));
  const Result result = grade_quickly(doing_in_malloc("size++\uff1b"));
  CHECK_THAT(result.message, Contains("U+FF1B"));
  CHECK(findings(result).at(0).example->lines.at(0).line == 4);
}

}  // namespace
}  // namespace buddylab
