#include <cstddef>
#include <map>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "golden/replay/run.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "support/rng.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/tools/grading.h"
#include "tools/assignments/registry.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/report/text.h"
#include "tools/submission/build/program.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

const Course& buddy() {
  static const Course course = load_course({}, assignments());
  return course;
}

Submission submission_of(const std::string& source) {
  return {{{"virtual_alloc.c", source}, {"parts.h", all_buddy_samples().at("parts.h")}}};
}

// Each source is graded only once, however many tests ask.
Result grade_fully(const std::string& source, bool quick = false) {
  static std::map<std::pair<std::string, bool>, Result> known;
  if (!known.contains({source, quick}))
    known[{source, quick}] = grade_with(buddy(), submission_of(source), quick);
  return known.at({source, quick});
}

// Each of these changes the first of some words in the example, which scores 100.
struct Change {
  std::string from;
  std::string to;
};
Result grade_changed(const Change& change) {
  return grade_fully(replaced(right_source(), change.from, change.to));
}
Change before(const std::string& words, const std::string& statement) {
  return {words, statement + "\n" + words};
}

const std::string kFree = "if (!find_live_block(&heap, ptr, &block)) return 1;";
const std::string kRealloc = "if (ptr == NULL) return virtual_malloc(heapstart, size);";
const std::string kReallocOfLiveBlock = "const struct block merged = free_and_merge(&heap, old);";

TEST_CASE("a slip in one corner is one finding, of at most 6 marks") {
  const auto [change, cause] = GENERATE(table<Change, std::string>({
      {before(kFree, "if (ptr == NULL) return 0;"), "free-null"},
      {before(kRealloc, "if (ptr == NULL) return NULL;"), "realloc-null"},
      {before(kRealloc, "if (size == 0) return NULL;"), "realloc-zero"},
      {{"if (size == 0) return NULL;", ""}, "malloc-zero"},
      {{"size_of_order(order) < size", "size_of_order(order) < (size & INT32_MAX)"},
       "size-overflow"},
      {{"(void*)-1) return false;", "(void*)-1) return true;"}, "refused-sbrk"},
      {before("if (!move_break(settings", "if (count == 1) settings[1] = heap->min_size;"),
       "outside-heap"},
  }));
  const Result result = grade_changed(change);
  INFO(render_text(result, {.verbose = true}));
  REQUIRE(findings(result).size() == 1);
  CHECK(findings(result)[0].example->cause == cause);
  CHECK(result.score >= 94);
}

TEST_CASE("a missing function, no merging or a live block handed out costs at least 30") {
  const auto [change, cause] = GENERATE(table<Change, std::string>({
      {before(kRealloc, "if (heapstart) return NULL;"), "realloc-does-nothing"},
      {before(kRealloc, "if (heapstart) return ptr;"), "realloc-does-nothing"},
      {before(kFree, "if (heapstart) return 1;"), "free-does-nothing"},
      {{"while (block.order < heap->initial_size)", "while (0)"}, "merging-stops-early"},
      {{"!is_live(heap->list[index])) {", "(!is_live(heap->list[index]) || index == 5)) {"},
       "live-block-handed-out"},
  }));
  const Result result = grade_changed(change);
  INFO(render_text(result));
  CHECK(result.score <= 70);
  CHECK(findings(result).at(0).example->cause == cause);
  for (const GroupMarks& group : marks_by_group(result)) {
    if (cause == group.name + "-does-nothing") CHECK(group.score == 0);
  }
}

TEST_CASE("faults that need two things at once are found") {
  const auto [change, check] = GENERATE(table<Change, std::string>({
      {before(kFree,
              "if (heap.min_size == 0 && ptr == heap.arena + 1 && heap.list[0] == live_entry(3)) "
              "return 0;"),
       "random/every-bad-free"},
      {before(kFree,
              "if ((uintptr_t)ptr - (uintptr_t)heap.arena == UINT64_C(1) << 32) ptr = heap.arena;"),
       "random/every-bad-free"},
      {before("struct block old;",
              "if (heap.initial_size == heap.min_size && ptr == heap.arena + 1) ptr = heap.arena;"),
       "random/every-bad-realloc"},
      {before(kRealloc,
              "if (size == 0 && ptr == read_heap(heapstart).arena + 1) ptr = (char*)ptr - 1;"),
       "random/every-bad-realloc"},
      {before(kReallocOfLiveBlock, "if (old.offset >> heap.min_size > 65535) return NULL;"),
       "random/every-geometry"},
      {before(kReallocOfLiveBlock,
              "if (heap.initial_size == 7 && heap.count == 8 && old.index == 6 && "
              "!is_live(heap.list[7]) && !is_live(heap.list[0]) && size > 16) return NULL;"),
       "random/every-realloc"},

      {before(kReallocOfLiveBlock,
              "if (old.index > 310 && heap.initial_size == 13 && size == 32) return NULL;"),
       "random/every-geometry"},
      {before("const struct block merged", "if (size > INT32_MAX && heap.count == 1) return ptr;"),
       "random/every-edge-size"},
  }));
  CHECK_THAT(
      failing_checks(buddy(), submission_of(replaced(right_source(), change.from, change.to))),
      Catch::Contains(check));
}

TEST_CASE("mending a fault never lowers the score, and the findings add up to what was lost") {
  std::vector<unsigned> bits = {1, 4, 8, 16, 32, 64, 128, 256, 512};
  Rng(GENERATE(1, 2), "mending").shuffle(bits);
  unsigned faults = std::accumulate(bits.begin(), bits.end(), 0U);
  bits.insert(bits.begin(), 0);
  double last_score = 0;
  for (const unsigned mended : bits) {
    faults -= mended;
    const Result result = grade_fully("#define FAULTS " + std::to_string(faults) + "\n" +
                                      all_buddy_samples().at("several-faults.c"));
    INFO(faults << "\n" << render_text(result));
    CHECK(result.score >= std::exchange(last_score, result.score));
    double lost = 0;
    for (const Finding& finding : findings(result)) {
      lost += finding.marks_lost;
      CHECK_FALSE(finding.example->lines.empty());
    }
    CHECK(lost == Approx(100 - result.score));
    CHECK(failures(result).empty() == (faults == 0));
  }
}

TEST_CASE("ignoring a refusal fails every check that crashing on one does") {
  const auto failures_with = [](const std::string& answer) {
    return failing_checks(
        buddy(), submission_of(
                     replaced(right_source(), "(void*)-1) return false;", "(void*)-1) " + answer)));
  };
  CHECK(failures_with("return true;") == failures_with("__builtin_trap();"));
}

TEST_CASE("a crash in every malloc is not put down to size 0") {
  const Result result = grade_fully(
      replaced(right_source(), "if (size == 0) return NULL;", "*(volatile int*)0 = 1;"), true);
  for (const Check& check : result.checks) CHECK(check.cause != "malloc-zero");
  CHECK(findings(result).at(0).example->title == "malloc crashes");
}

TEST_CASE("a memory error that a known mistake brings about is part of its finding") {
  const Result result =
      grade_changed(before("if (size == 0) return NULL;",
                           "if (size == 1 && read_heap(heapstart).min_size == 8) return NULL;"
                           "if (size == 1 && read_heap(heapstart).min_size == 4) (void)((volatile "
                           "char*)heapstart)[-1];"));
  INFO(render_text(result, {.verbose = true}));
  REQUIRE(findings(result).size() == 1);
  CHECK(findings(result)[0].example->cause == "small-request");
  CHECK_THAT(failures(result), Catch::Contains("memory/outside-heap"));
}

TEST_CASE("--quick reports an overrun, and keeps the weights that everyone else has") {
  Result result = grade_quickly(sample("wrong/arena-too-short.c"), load_course({}, assignments()));
  CHECK(result.find("memory/outside-heap")->verdict == Verdict::kFail);
  CHECK(result.find("build/compiles")->max_score == 2.22);
}

TEST_CASE("a sweep does not ask for what the course has switched off") {
  const TempFolder suite;
  write_file(suite / "rubric.toml", "[checks.\"free/null\"]\nenabled = false\n");
  CHECK(failures(grade_quickly(sample("wrong/frees-null.c"),
                               load_course({.suite = suite.path()}, assignments())))
            .empty());
}

TEST_CASE(
    "a check whose time runs out earns nothing, though each call is in time, and a person is "
    "told") {
  std::string calls = "init 12 0\n";
  for (int i = 0; i < 400; ++i) calls += "malloc 1\n";
  const Course course =
      small_course({{"malloc/long.trace", calls}}, "[limits]\ntrace_seconds = 1\ncall_seconds = 5");
  const Result result =
      grade_quickly(doing_in_malloc("for (volatile long i = 0; i < 100000000; i++) {}"), course);
  CHECK(failures(result) == "malloc/long");
  CHECK(findings(result).at(0).example->cause == "out-of-time");
  CHECK_THAT(result.doubts.at(0), Catch::Contains("malloc/long"));
  CHECK_THAT(join(result.notes, " "),
             Catch::Contains("Not run to the end") && Catch::Contains("malloc/long"));
}

TEST_CASE("variables do not carry over between traces that share a process") {
  const Submission counting =
      doing_in_malloc("if (++calls + ++more > 9) return NULL;", "int calls; int more = 5;");
  const Program program = build_for(small_course(), counting, test_sandbox());
  const std::vector<Trace> traces(5, parse_trace("init 5 4\na = malloc 16", "one"));
  std::size_t succeeded = 0;
  run_each(program, traces, {}, [&](std::size_t, const Run& run) {
    succeeded += run.steps.at(1).returned != kNullAddress ? 1 : 0;
    return true;
  });
  CHECK(succeeded == 5);
}

}  // namespace
}  // namespace buddylab
