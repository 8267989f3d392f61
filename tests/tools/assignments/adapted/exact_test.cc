#include "golden/trace/scenario_parser.h"
#include "support/error.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/samples/adapted/adapted.h"
#include "tests/tools/grading.h"
#include "tools/grader/rubric/score.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

using Catch::Contains;

Submission right() { return {files_under(adapted_samples(), "fit_lab")}; }

Submission edited(const std::string& from, const std::string& to,
                  const std::string& file = "mem_alloc.c") {
  Submission submission = right();
  submission.files[file] = replaced(submission.files[file], from, to);
  return submission;
}

Course with_task(const std::string& task) {
  return course_of("fit-lab", {{"rubric.toml", "[task]\n" + task}});
}

TEST_CASE("a right fit lab earns full marks, whatever its headers and the builds asked for") {
  CHECK(grade_with(course_of("fit-lab"), right(), false).score == 100);

  Submission other = edited("struct memblk_free* next;", "struct memblk_free* next; char more[5];",
                            "mem_alloc_types.h");
  other.files["mem_alloc_types.h"] =
      replaced(other.files["mem_alloc_types.h"], "typedef struct {\n  size_t size;",
               "typedef struct {\n  size_t size; char more[3];");
  for (auto& [name, text] : other.files)
    text = replace_all(replace_all(text, "memblk_free_t", "mem_bfree_t"), "MEM_POOL_SIZE",
                       "MEMORY_SIZE");
  const Course course =
      with_task("policies = ['worst-fit', 'next-fit']\nalignments = [8, 2]\nheap_bytes = 3000");
  Result result = grade_with(course, other);
  INFO(render_text(result));
  CHECK(result.score == 100);
  CHECK(result.find("alignment/2-worst-fit") != nullptr);
  CHECK_THAT(course.files.at("TASK.md"),
             Contains("WORST_FIT") && !Contains("BEST_FIT") && Contains("3000"));
}

TEST_CASE("each mistake is caught, named, shrunk and placed") {
  const auto [from, to, task,
              cause] = GENERATE(table<std::string, std::string, std::string, std::string>({
      {"hole->size < lower->size", "hole < lower", "policies = ['best-fit']", "not-best-fit"},
      {"hole->size < lower->size", "hole->size <= lower->size", "policies = ['best-fit']",
       "not-lowest-address"},
      {"if (moves_resume) resume = (char*)block;", "", "policies = ['next-fit']",
       "next-fit-address"},
      {"before != &head && end_of(before) == at", "false", "", "no-merge"},
      {"->size >= needed", "->size > needed", "", "exact-fit"},
      {"needed >= LEAST", "needed > LEAST", "", "remainder"},
      {"< LEAST ? LEAST :", "< 0 ? LEAST :", "", "small-request"},
      {"#define HEADER UP(sizeof(memblk_allocated_t))", "#define HEADER 16", "", "payload-offset"},
      {"#define HEADER UP(", "#define HEADER (", "alignments = [16]", "misaligned"},
      {"  memblk_free_t* before = NULL;",
       "if (size == 0) return NULL; memblk_free_t* before = NULL;", "", "malloc-zero"},
      {" || at == (char*)before->next) return;", ") return;", "", "double-free"},
      {"if (live_blocks > 0) fprintf(stderr, \"%zu", "if (true) fprintf(stderr, \"%.0s\", \"\", \"",
       "", "leak-warning"},
      {"exit(0);", "return NULL;", "", "pool-full"},
      {"print_free_info(payload);", "print_free_info(at);", "", "call-lines"},
  }));
  const std::string one_build =
      (task.starts_with("policies") ? "" : "policies = ['first-fit']\n") +
      std::string(task.starts_with("alignments") ? "" : "alignments = [1]\n");
  const Result result = grade_with(with_task(one_build + task), edited(from, to));
  INFO(from << "\n" << render_text(result, {.verbose = true}));
  const std::vector<Finding> found = failed_findings(result);
  REQUIRE_FALSE(found.empty());
  const Check& costliest = *std::ranges::max_element(found, {}, &Finding::marks_lost)->example;
  CHECK(costliest.cause == cause);
  CHECK_FALSE(costliest.lines.empty());
  CHECK(split_lines(costliest.reproducer).size() <= 14);
}

TEST_CASE("an exit handler is no lead for a refused request, and is not quoted") {
  const Result refusing = grade_with(with_task("policies = ['first-fit']\nalignments = [1]"),
                                     edited("->size >= needed", "->size > needed"));
  std::size_t exits = 0;
  for (const Check& check : refusing.checks) {
    if (check.observed.find("called exit") == std::string::npos) continue;
    ++exits;
    CHECK_THAT(check.observed, !Contains("after saying"));
    for (const BlamedLine& line : check.lines) CHECK_THAT(line.text, !Contains("live_blocks > 0"));
  }
  CHECK(exits > 0);
}

TEST_CASE("a bad free may end the program, and a policy that does not build costs only itself") {
  Submission submission = edited("(char*)before->next) return;", "(char*)before->next) abort();");
  submission.files["mem_alloc.c"] += "#ifdef NEXT_FIT\n#error not written\n#endif\n";
  const Result result = grade_with(with_task("alignments = [1]"), submission);
  REQUIRE(findings(result).size() == 1);
  CHECK(findings(result)[0].example->cause == "no-build/next-fit");
  CHECK(result.score == Approx(100 - 100.0 * 15 / 88).margin(0.02));
}

TEST_CASE("a saved reproducer is run with the policy that found it") {
  const Submission submission = edited("if (moves_resume) resume = (char*)block;", "");
  const Course course = with_only(course_of("fit-lab"), {"next-fit/random"});
  const Result result = grade_with(course, submission);
  const std::string saved = "# What went wrong.\n" + findings(result).at(0).example->reproducer;
  const Course again =
      with_only(course_of("fit-lab", {{"saved.trace", saved}}), {"scenarios/saved"});
  CHECK(grade_with(again, submission).find("scenarios/saved")->cause == "next-fit-address");
}

TEST_CASE("the starter earns only the marks for building and for the rules") {
  const Course course = course_of("fit-lab");
  CHECK(grade_with(course, {course.assignment->data().starter}).score == 5);
}

TEST_CASE("another edition, or headers that cannot be found, are left to a person") {
  const Course course = course_of("fit-lab");
  const Result older = grade_with(
      course,
      {{{"mem_alloc.c", "void memory_init(void) {}\nchar *memory_alloc(int size) { return 0; }"}}});
  CHECK(older.status == Status::kBuildFailed);
  CHECK_THAT(older.doubts.at(0), Contains("the older one"));

  Submission renamed = right();
  for (auto& [name, text] : renamed.files) text = replace_all(text, "memblk_free_t", "hole_t");
  CHECK_THAT(grade_with(course, renamed).doubts.at(0), Contains("none of these types: mb_free_t"));
}

TEST_CASE("a course's scenario may fill the pool or free twice, and a hidden one stays hidden") {
  const Course course = course_of(
      "fit-lab",
      {{"tests/secret.in", "a20\r\na 30\r\np\r\nf1\r\nf1\r\na2000\r\na8\r\nq\r\nnever read"},
       {"rubric.toml",
        "[task]\nalignments = [1]\n[checks]\n\"scenarios/secret\".disclose = \"hidden\"\n"}});
  Result result = grade_with(course, right());
  CHECK(result.score == 100);
  CHECK(result.find("best-fit/secret")->disclosure == Disclosure::kHidden);
  CHECK_THROWS_WITH(parse_scenario("a20\nx3\n", "bad.in"), Contains("bad.in:2: expected aSIZE"));
  CHECK_THROWS_WITH(with_task("policies = ['good-fit']"), Contains("rubric.toml:2: policies must"));
}

}  // namespace

}  // namespace buddylab
