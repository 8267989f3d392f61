#include "support/error.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/samples/fit/fit.h"
#include "tests/tools/grading.h"
#include "tools/handout/handout.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

using Catch::Contains;

Course with_task(const std::string& assignment, const std::string& task) {
  return course_of(assignment, {{"rubric.toml", "[task]\n" + task}});
}

// A right buddy allocator, whose realloc of a live block to a size above 0 is these statements.
Submission reallocating(const std::string& statements) {
  return {{{"parts.h", all_buddy_samples().at("parts.h")}, {"virtual_alloc.c", R"(#include "parts.h"
static void* reallocate(struct heap* heap, void* ptr, uint32_t size) {
  const uint64_t at = usual_find_block(heap, ptr);
  if (at == NOWHERE || size == 0) return usual_reallocate(heap, ptr, size);
  const uint64_t had = bytes(TAG(at)->order);
)" + statements + "}\nstatic const struct parts own = {.reallocate = reallocate};\n"}}};
}

const std::string kStays = "if (size <= had) return ptr;";
const std::string kCopies =
    "char* to = virtual_malloc(heap, size); if (to == NULL) return NULL; usual_copy(to, ptr, had, "
    "size);";
const std::string kFrees = "virtual_free(heap, ptr);";

std::string first_cause(const Course& course, const Submission& submission) {
  const Result result = grade_with(course, submission);
  UNSCOPED_INFO(render_text(result));
  REQUIRE(result.status == Status::kGraded);
  const std::vector<Finding> found = failed_findings(result);
  return found.empty() ? "" : found[0].example->cause;
}

TEST_CASE("realloc follows the rule that the rubric sets") {
  const Course any = with_task("buddy", "realloc = 'any'");
  const Submission moves = reallocating(kCopies + kFrees + "return to;");
  const Submission stays = reallocating(kStays + kCopies + kFrees + "return to;");
  CHECK(first_cause(any, moves).empty());
  CHECK(first_cause(any, sample("example/virtual_alloc.c")).empty());
  CHECK(first_cause(with_only(any, {"realloc"}), reallocating(kCopies + "return to;")) ==
        "realloc-placement");
  CHECK(first_cause(with_only(any, {"realloc"}), reallocating(kStays + "return NULL;")) ==
        "realloc-refuses");

  const Course in_place = with_task("buddy", "realloc = 'in-place'");
  CHECK(failures(grade_with(in_place, stays, false)).empty());
  CHECK(first_cause(with_only(in_place, {"realloc"}), moves) == "realloc-moves");
  CHECK_FALSE(first_cause(with_only(course_of("buddy"), {"realloc"}), stays).empty());
}

TEST_CASE("the words of virtual_info, size 0 and globals follow the rubric") {
  Submission submission = sample("example/virtual_alloc.c");
  std::string& source = submission.files.at(submission.entry);
  source = replaced(source, "if (size == 0) return NULL;", "static int calls; ++calls;");
  source = replaced(replaced(source, "\"allocated\" : \"free\"", "\"[USED]\" : \"[HOLE]\""),
                    "PRIu64 \"\\n\"", "PRIu64 \" B\\n\"");
  const std::string task =
      "used_line = '[USED] {size} B'\nfree_line = '[HOLE] {size} B'\nglobals = true\nsize_zero = ";
  CHECK(first_cause(with_task("buddy", task + "'block'"), submission).empty());
  CHECK(
      first_cause(with_only(with_task("buddy", task + "'either'"), {"malloc", "random/every-edge"}),
                  submission)
          .empty());
  CHECK(first_cause(with_only(with_task("buddy", task + "'null'"), {"malloc"}), submission) ==
        "malloc-zero");

  const Submission usual = sample("example/virtual_alloc.c");
  CHECK(first_cause(with_only(with_task("buddy", "size_zero = 'either'"), {"malloc"}), usual)
            .empty());
  CHECK(first_cause(with_only(with_task("buddy", "size_zero = 'block'"), {"malloc"}), usual) ==
        "malloc-zero");
  CHECK_THAT(grade_with(with_only(with_task("buddy", task + "'null'"), {"malloc/fresh"}), usual)
                 .find("malloc/fresh-arena")
                 ->hint,
             Contains("\"[USED] N B\""));
}

TEST_CASE("a fit allocator's headers and realloc follow the rubric") {
  const auto [assignment, used, free] = GENERATE(table<std::string, std::string, std::string>(
      {{"first-fit", "16", "40"}, {"best-fit", "4", "12"}, {"first-fit", "64", "64"}}));
  const Course course = with_task(
      assignment, "realloc = 'in-place'\nused_header = " + used + "\nfree_header = " + free);
  const std::string stays = replaced(
      fit_samples().at("right-table.c"), "  if (choose(h, wanted) == NULL &&",
      "if (old != NULL && wanted <= old->size) return ptr;\n if (choose(h, wanted) == NULL &&");
  Submission submission{
      {{"policy.h", course.assignment->data().wrong_allocators.at("policy.h")},
       {"virtual_alloc.c", replace_all(replace_all(stays, "up(h, 8)", "up(h, " + used + ")"),
                                       "up(h, 24)", "up(h, " + free + ")")}}};
  CAPTURE(assignment, used, free);
  CHECK(first_cause(course, submission).empty());
  CHECK(course.cases.size() > 40);
  submission.files["virtual_alloc.c"] = stays;
  CHECK_FALSE(
      first_cause(with_only(course, {"malloc/round-up", "random/mallocs"}), submission).empty());
}

TEST_CASE("the handout follows the rubric, even from a suite that was written out before") {
  Files suite = course_of("buddy").assignment->data().suite;
  suite["rubric.toml"] +=
      "[task]\nrealloc = 'in-place'\nfree_line = 'hole of {size}'\nglobals = true\n";
  const Course course = course_of("", suite);
  const Files handout = make_handout(course);
  CHECK_THAT(handout.at("TASK.md"), Contains("stays where it is") && Contains("hole of 8192") &&
                                        Contains("variables are allowed") &&
                                        !Contains("freed first"));
  CHECK_THAT(handout.at("tests/malloc/fresh-arena.expected"), Contains("hole of "));
  CHECK_THAT(handout.at("tests/realloc/by-the-task-1.expected"), Contains("> ..."));
  CHECK_THAT(handout.at("virtual_alloc.h"),
             !Contains("allocated N") && Contains("virtual_info(void"));
  CHECK_FALSE(handout.contains("tests/realloc/same-size-moves.trace"));
  CHECK(course_of("", files_under(handout, "tests")).checks.size() == course.checks.size());

  suite["TASK.md"] = "Our own words.";
  CHECK(make_handout(course_of("", suite)).at("TASK.md") == "Our own words.");
}

TEST_CASE("a mistake in [task] has its line") {
  CHECK_THROWS_WITH(with_task("buddy", "used_header = 4"),
                    Contains("rubric.toml:2: unknown key \"used_header\""));
  CHECK_THROWS_WITH(with_task("buddy", "\nused_line = 'used'"),
                    Contains("rubric.toml:3: used_line must"));
  CHECK_THROWS_WITH(with_task("buddy", "used_line = 'free{size}'"), Contains("must differ"));
}

}  // namespace

}  // namespace buddylab
