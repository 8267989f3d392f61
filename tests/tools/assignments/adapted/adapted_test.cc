#include "support/error.h"
#include "support/files/files.h"
#include "tests/catch.h"

#include "golden/trace/edit.h"
#include "golden/trace/trace.h"
#include "support/text/text.h"
#include "tests/samples/adapted/adapted.h"
#include "tests/tools/grading.h"
#include "tools/assignments/registry.h"
#include "tools/grader/course.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/score.h"
#include "tools/report/findings.h"
#include "tools/report/json.h"
#include "tools/report/text.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

using Catch::Contains;

Submission sample_of(const std::string& folder) {
  Files files = files_under(adapted_samples(), folder);
  files.merge(files_under(adapted_samples(), "shared"));
  return {files};
}

// Workloads take the longest, and most tests have no need of them.
const Files kNoWorkloads = {{"rubric.toml", "[checks.workloads]\nenabled = false\n"}};

TEST_CASE("a right malloc lab passes as 32-bit code, and its measures are the same each time") {
  Submission submission = sample_of("malloc_lab");
  submission.files["mm.c"] += "_Static_assert(sizeof(void*) == 4, \"\");";
  const Course course = course_of("malloc-lab");
  const Result result = grade_with(course, submission, false);
  INFO(render_text(result, {.verbose = true}));
  CHECK(failures(result).empty());
  CHECK(result.score > 80);
  REQUIRE(result.measures.size() == 2);
  CHECK(result.measures[0].value == Approx(80).margin(15));
  CHECK(result.measures[1].value == Approx(1000).margin(500));
  CHECK(result.plots.at(0).curves.size() == 4);
  CHECK(render_json(parse_result(render_json(result)).value()) ==
        render_json(grade_with(course, submission, false)));
}

TEST_CASE("each instruction of a call is counted, and none of init") {
  const Course course = course_of(
      "malloc-lab", {{"calls.script", "a 0 8\nf 0\n"},
                     {"rubric.toml",
                      "[checks]\nbasic.enabled = false\nrandom.enabled = false\nworkloads.enabled "
                      "= false\n\"workloads/calls\".enabled = true\n"}});
  const std::string edition = GENERATE("", "\n#ifdef DRIVER\n#endif\n");
  const auto count = [&](const std::string& function) {
    Submission submission = sample_of("malloc_lab");
    std::string& source = submission.files["mm.c"];
    source += edition;
    source = replaced(
        source, function,
        function + R"(__asm__ volatile("mov $100, %%ecx\n1:\nnop\ndec %%ecx\njnz 1b" ::: "ecx");)");
    return grade_with(course, submission).measures.at(1).value;
  };
  // The loop adds 301 instructions to one of the two calls.
  CHECK(count("void mm_free(void* block) {") - count("int mm_init(void) {") ==
        Approx(150.5).margin(2));
}

TEST_CASE("the edition is told from the source") {
  const auto [edition, from, to, alignment] =
      GENERATE(table<std::string, std::string, std::string, int>(
          {{"middle", "int mm_init", "#ifdef DRIVER\n#endif\n// bool mm_init\nint mm_init", 8},
           {"new", "int mm_init(void) { return start_heap() ? 0 : -1; }",
            "static const int kLists = 2 * 2;\nchar lists[kLists];\nbool mm_init(void) { return "
            "start_heap(); }",
            16}}));
  Submission submission = sample_of("malloc_lab");
  std::string& source = submission.files["mm.c"];
  source = replaced(replaced(source, from, to), "return list_malloc",
                    "if (mem_heap_lo() != (void*)0x800000000) return NULL; return list_malloc");
  const Course course = course_of("malloc-lab", kNoWorkloads);
  const Result result = grade_with(course, submission);
  INFO(render_text(result));
  CHECK(failures(result).empty());
  CHECK_THAT(join(result.notes, " "), Contains(edition + " edition"));
  // Each block is then 8 past a multiple of 16.
  source = replaced(source, "return start_heap", "mem_sbrk(8); return start_heap");
  CHECK(failures(grade_with(course, submission)).empty() == (alignment == 8));
}

TEST_CASE("the Makefile and the course's other helpers are taken into account") {
  static const Course course = with_only(course_of("malloc-lab"), {"rules", "basic/several"});
  const auto [added, make_flags,
              note] = GENERATE(table<std::string, std::optional<std::string>, std::string>({
      {"team_t team;", std::nullopt, "classic edition: 32-bit"},
      {"team_t team;", " -m32", "classic edition: 32-bit"},
      {"team_t team; _Static_assert(sizeof(void*) == 8, \"\");", "", "classic edition: 64-bit"},
      {"", " -DDRIVER", "middle edition: 64-bit code, with -DDRIVER."},
      {"#ifndef DRIVER\n#endif\n#ifndef NDEBUG\n#error\n#endif", std::nullopt, "-DNDEBUG"},
      {"#include \"config.h\"\nint end(void) { mem_deinit(); return MAX_HEAP / ALIGNMENT; }",
       std::nullopt, "as 32-bit code"},
      {"void* mm_sbrk(intptr_t); void* more(void) { return mm_sbrk(8); }", std::nullopt, "32-bit"},
      {"extern int verbose; int is_verbose(void) { return verbose; }", std::nullopt, "32-bit"},
      {"void verbose(void) {}", std::nullopt, "32-bit"},
      {"void free(void*); void forget(void* range) { free(range); }", std::nullopt, "32-bit"},
  }));
  Submission submission = sample_of("malloc_lab");
  submission.files["mm.c"] += added + "\n";
  submission.make_flags = make_flags;
  const Result result = grade_with(course, submission);
  INFO(added << "\n" << render_text(result));
  CHECK(result.score == 100);
  CHECK_THAT(join(result.notes, " "), Contains(note));
}

TEST_CASE("a helper that only the course's own library has is left to a person") {
  Submission submission = sample_of("malloc_lab");
  submission.files["mm.c"] = replaced(submission.files["mm.c"], "return mem_sbrk(size);",
                                      "void* mem_grow(int); return mem_grow(size);");
  submission.files["memlib.c"] = "void mem_init(void) {}\nvoid* mem_grow(int size) { return 0; }";
  const Result result = grade_with(course_of("malloc-lab", kNoWorkloads), submission);
  CHECK(result.status == Status::kBuildFailed);
  CHECK_THAT(result.doubts.at(0), Contains("memlib.c") && Contains("mem_grow"));
}

TEST_CASE("the edition with a list of ranges is graded, and a person is asked about realloc") {
  Submission submission = sample_of("malloc_lab");
  submission.files["mm.c"] = replaced(submission.files["mm.c"], "mm_init(void) {",
                                      "mm_init(range_t** ranges) { if (ranges) return -1;");
  const Result result = grade_with(with_only(course_of("malloc-lab"), {"basic"}), submission);
  CHECK(result.score == 100);
  CHECK_THAT(result.doubts.at(0), Contains("realloc"));
}

TEST_CASE("a person is told if nearly everything fails, since the edition may be another") {
  const auto doubts_with = [](const std::string& fault) {
    Submission submission = sample_of("malloc_lab");
    submission.files["mm.c"] =
        replaced(submission.files["mm.c"], "return list_malloc", fault + "return list_malloc");
    return join(grade_with(course_of("malloc-lab", kNoWorkloads), submission).doubts, " ");
  };
  CHECK_THAT(doubts_with("if (sizeof(void*) != 8) __builtin_trap();"), Contains("wrong edition"));
  CHECK(doubts_with("if (size == 0) __builtin_trap();").empty());
}

TEST_CASE("a function has a line even if the compiler has inlined it") {
  Submission submission = sample_of("malloc_lab");
  submission.files["mm.c"] += "void free_both(void* a, void* b) { mm_free(a); mm_free(b); }\n";
  const Program program =
      build_for(course_of("malloc-lab", kNoWorkloads), submission, test_sandbox());
  CHECK_THAT(line_of_function(program, "mm_free").at(0).text, Catch::StartsWith("void mm_free("));
}

TEST_CASE("the handout's own header tells nothing of the edition, but a course's does") {
  const Course course = course_of("malloc-lab", kNoWorkloads);
  const std::string own = course.assignment->interface().headers.at("mm.h");
  Submission submission = sample_of("malloc_lab");
  const auto notes_with = [&](const std::string& header) {
    submission.files["mm.h"] = header;
    const Result result = grade_with(course, submission);
    CHECK(result.status == Status::kGraded);
    return join(result.notes, " ");
  };
  CHECK_THAT(notes_with(own), !Contains("new edition"));
  CHECK_THAT(notes_with(replace_all(own, "\n", "\r\n") + "#define MINE 1\r\n"),
             !Contains("new edition"));
  CHECK_THAT(notes_with("#include <stdio.h>\n#ifdef DRIVER\n#endif\n"), Contains("middle edition"));
}

TEST_CASE("each mistake is caught, named, shrunk and placed") {
  const auto [from, to, cause] = GENERATE(table<std::string, std::string, std::string>({
      {"if (block != NULL) release", "release", "free-null"},
      {"if (block == NULL) return list_malloc(size);", "", "realloc-null"},
      {"ends[0] = ends[1] = 1;", "ends[0] = ends[1] = ends[1] | 1; if (ends[1] != 1) return false;",
       "uninitialised"},
      {"holes = NULL;", "", "init-keeps-state"},
      {"if (old_end == (char*)-1) return NULL;", "", "out-of-memory"},
      {"after(block)->tag = 1;", "after(block)->tag = 1; after(block)->next = block;",
       "outside-heap"},
      {"size_of(old) - UNIT);", "size_of(old) - UNIT - 1);", "realloc-contents"},
      {"return keep(old, size_of(old), needed);",
       "return keep(old, size_of(old), size <= 8 ? UNIT : needed);", "spoilt-size"},
      {"size_t* const ends = extend_heap(UNIT);",
       "extend_heap(4); size_t* const ends = extend_heap(UNIT);", "misaligned"},
      {"(size + UNIT + UNIT - 1) / UNIT * UNIT", "(size + UNIT) / UNIT * UNIT", "unrounded-size"},
  }));
  static const Course course = course_of("malloc-lab", kNoWorkloads);
  Submission submission = sample_of("malloc_lab");
  submission.files["list.h"] = replaced(submission.files["list.h"], from, to);
  const Result result = grade_with(course, submission);
  INFO(from << "\n" << render_text(result, {.verbose = true}));
  const std::vector<Finding> found = failed_findings(result);
  REQUIRE_FALSE(found.empty());
  CHECK(found[0].example->cause == cause);
  CHECK_FALSE(found[0].example->lines.empty());
  CHECK(split_lines(found[0].example->reproducer).size() <=
        (cause == "out-of-memory" || cause == "init-keeps-state" ? 20 : 8));
}

TEST_CASE("the hint for a live block that is handed out names the function and the block") {
  Submission submission = sample_of("malloc_lab");
  submission.files["mm.c"] = replaced(submission.files["mm.c"], "return list_malloc(size);",
                                      "return (char*)mem_heap_lo() + 8 + (size & 0);");
  submission.files["mm.c"] =
      replaced(submission.files["mm.c"], "return start_heap()", "return mem_sbrk(4096)");
  const Course course =
      course_of("malloc-lab", {{"basic/two.trace", "init 20 3\na = malloc 8\nb = malloc 8\n"}});
  CHECK(explain_check(course, submission, "basic/two").cause.hint ==
        "malloc returned bytes of block a, which is still live.");
}

TEST_CASE("the heap lab's two allocators are graded apart") {
  const Course course = course_of("heap-lab", kNoWorkloads);
  Submission submission = sample_of("heap_lab");
  CHECK(grade_with(course, submission).score == 100);

  submission.files["explicit.c"] = submission.files["implicit.c"];
  CHECK(failures(grade_with(course, submission)) ==
        "explicit/reuse/merging explicit/reuse/in-place");

  submission.files["implicit.c"] = replaced(submission.files["implicit.c"], "return header == top;",
                                            "static volatile char big[501]; return big[0] != 0;");
  CHECK_THAT(failures(grade_with(course, submission)),
             Catch::StartsWith("implicit/rules/globals implicit/heap/own-check explicit/"));

  submission = sample_of("heap_lab");
  submission.files.erase("implicit.c");
  const Result half = grade_with(course, submission);
  CHECK(half.score == Approx(50).margin(5));
  REQUIRE(findings(half).size() == 1);
  CHECK(findings(half)[0].example->observed == "The submission has no implicit.c.");
  submission.entry = "explicit.c";
  CHECK(grade_with(course, submission).score == half.score);
  CHECK(grade(course, submission, test_sandbox(), {.quick = true, .may_grade_one_file = true})
            .score == 100);
}

TEST_CASE("a starter earns only the marks for building and for the rules") {
  const Course course = course_of(GENERATE("heap-lab", "malloc-lab"));
  for (const GroupMarks& group :
       marks_by_group(grade_with(course, {course.assignment->data().starter}))) {
    INFO(group.name);
    CHECK(group.score == (group.name == "build" || group.name == "rules" ? group.max_score : 0));
  }
}

TEST_CASE("an instructor's .rep file is a workload, and a hidden one stays hidden") {
  const Course course =
      course_of("malloc-lab", {{"secret.rep", "1\n2\n3\n1\na 0 2040\na 1 2040\nf 0\n"},
                               {"rubric.toml",
                                "[checks]\nworkloads.enabled = false\n\"workloads/secret\" = "
                                "{enabled = true, disclose = \"hidden\"}\n"}});
  Result result = grade_with(course, sample_of("malloc_lab"));
  CHECK(result.find("utilisation/secret")->observed == "Utilisation on workloads/secret is 99%.");
  CHECK_THAT(render_json(disclose(result)), !Contains("secret"));
  CHECK_THROWS_WITH(course_of("malloc-lab", {{"big.script", "a 0 8\na 1 30000000"}}),
                    Contains("big.script:2: the live blocks here are more than the heap can hold"));
}

const Files kOwnSuite = {
    {"assignment.toml",
     "name = 'own'\nfiles = ['heap.c']\nheap_bytes = 65536\nnull_pointer = 'never'\nsize_zero = "
     "'null'\n[functions]\ninit = 'init_heap'\nmalloc = 'balloc'\nfree = 'bfree'\n"},
    {"support/heap.h",
     "#include <stddef.h>\nvoid init_heap(void*, size_t);\nvoid* balloc(size_t);\nvoid "
     "bfree(void*);\n"},
    {"adapter.c",
     "#include \"adapter.h\"\n#include \"heap.h\"\nbool adapter_init(void* start, size_t size) { "
     "init_heap(start, size); return true; }\n"
     "void* adapter_malloc(size_t size) { return balloc(size); }\nvoid adapter_free(void* block) { "
     "bfree(block); }\n"}};

Submission own_submission() {
  Submission submission = sample_of("heap_lab");
  submission.files = {
      {"list.h", submission.files["list.h"]},
      {"heap.c",
       "#include \"heap.h\"\n" +
           replaced(submission.files["explicit.c"], "#include \"allocator.h\"", "") +
           "void init_heap(void* start, size_t size) { myinit(start, size); }\nvoid* balloc(size_t "
           "size) { return mymalloc(size); }\nvoid bfree(void* block) { myfree(block); }\n"}};
  return submission;
}

TEST_CASE("an assignment of the instructor's own asks only for what it defines") {
  Result result = grade_with(course_of("", kOwnSuite), own_submission());
  INFO(render_text(result));
  CHECK(result.assignment == "own");
  CHECK(failures(result).empty());
  CHECK(result.find("edge/malloc-zero") != nullptr);
  CHECK(result.find("edge/free-null") == nullptr);
  CHECK(std::ranges::count(result.checks, "realloc", &Check::group) == 0);
}

TEST_CASE("a reproducer never has more bytes live than the trace that it came from") {
  Files suite = kOwnSuite;
  suite["basic/merge.script"] = "a 0 25000\na 1 25000\nf 1\nf 0\na 2 50000\n";
  const Course course = with_only(course_of("", suite), {"basic/merge"});
  Submission never_merges = own_submission();
  std::string& list = never_merges.files["list.h"];
  list = replaced(replaced(list, "if ((after(block)->tag & 1) == 0)", "if (0)"),
                  "if ((tag_before & 1) == 0)", "if (0)");
  const Check check = *grade_with(course, never_merges).find("basic/merge");
  CHECK(check.cause == "freed-space-lost");

  CHECK(std::ranges::max(live_bytes_after_each_step(parse_trace(check.reproducer, ""))) <= 50000);
}

TEST_CASE("a mistake in the assignment's files is the instructor's, with its place") {
  const auto [file, from, to, problem] =
      GENERATE(table<std::string, std::string, std::string, std::string>({
          {"assignment.toml", "heap_bytes", "heap_size",
           "assignment.toml:3: unknown key \"heap_size\""},
          {"assignment.toml", "65536", "65536\nalignment = 12",
           "assignment.toml:4: alignment must be a power of two"},
          {"assignment.toml", "free = 'bfree'", "", "assignment.toml:6: free must be the name"},
          {"assignment.toml", "'balloc'", "'baloc'",
           "assignment.toml:8: this names baloc, but adapter.c never calls that"},
          {"support/heap.h", "bfree", "b_free", "adapter.c:5:34: error: implicit declaration"},
          {"adapter.c", "return true;", "return true", "adapter.c:3:83: error"},
          {"adapter.c", "bfree(block);", "bfree(block); void missing(void); missing();",
           "undefined reference to `missing'"},
          {"support/heap.h", "void bfree", "vod bfree", "support/heap.h:4:1: error"},
      }));
  Files suite = kOwnSuite;
  suite[file] = replaced(suite[file], from, to);
  CHECK_THROWS_MATCHES(
      grade_with(course_of("", suite), own_submission()), InputError,
      Catch::Predicate<InputError>([&, problem = problem](const InputError& error) {
        UNSCOPED_INFO(error.what());
        return std::string_view(error.what()).find(problem) != std::string_view::npos;
      }));
}

}  // namespace

}  // namespace buddylab
