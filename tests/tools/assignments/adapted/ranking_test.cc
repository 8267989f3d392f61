// The malloc lab puts designs and mistakes in the order that a teacher would.
#include <string>

#include "support/files/files.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/samples/adapted/adapted.h"
#include "tests/tools/grading.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

const std::string& one_list() { return adapted_samples().at("shared/list.h"); }

const std::string kSearch = R"(struct block* hole = holes;
  while (hole != NULL && size_of(hole) < needed) hole = hole->next;)";

std::string segregated_lists() {
  std::string source = replaced(one_list(), kSearch, R"(struct block* hole = NULL;
  for (struct block** list = &LIST(needed); hole == NULL && list < lists + 32; ++list)
    for (hole = *list; hole != NULL && size_of(hole) < needed;) hole = hole->next;)");
  source = replaced(source, "static struct block* holes;",
                    "static struct block* lists[32];\n"
                    "#define LIST(size) lists[31 - __builtin_clz(size)]");
  source = replaced(source, "&holes", "&LIST(size_of(hole))");
  source = replaced(source, "  holes = NULL;", "memset(lists, 0, sizeof lists);");
  return replace_all(source, "holes", "LIST(size)");
}

std::string implicit_list() {
  return replaced(one_list(), kSearch, R"(void* mem_heap_lo(void);
  struct block* hole = block_of((char*)mem_heap_lo() + UNIT);
  while (size_of(hole) != 0 && ((hole->tag & 1) || size_of(hole) < needed)) hole = after(hole);
  if (size_of(hole) == 0) hole = NULL;)");
}

Result graded(const std::string& list, const Files& suite = {}) {
  const Result result =
      grade_with(course_of("malloc-lab", suite),
                 {{{"mm.c", adapted_samples().at("malloc_lab/mm.c")}, {"list.h", list}}});
  UNSCOPED_INFO(render_text(result));
  return result;
}

TEST_CASE("segregated lists beat one list, which beats an implicit list, which beats lost data") {
  const double best = graded(segregated_lists()).score;
  const double plain = graded(one_list()).score;
  const double slow = graded(implicit_list()).score;
  CHECK(best >= 85);
  CHECK(plain <= best - 5);
  CHECK(slow <= best - 20);
  CHECK(slow < plain);

  // No workload meets this fault, and to crash in its place is no cheaper.
  const auto with_fault = [](const std::string& statement) {
    const std::string before = "struct block* const old = block_of(block);";
    return graded(replaced(one_list(), before, "if (size < 4) " + statement + before)).score;
  };
  const double losing_data = with_fault("*(char*)block ^= 1;");
  CHECK(losing_data < slow);
  CHECK(with_fault("__builtin_trap();") <= losing_data);
}

TEST_CASE("an allocator that never reuses memory gets at most 30, and is told why") {
  const Result result =
      graded(replaced(one_list(), "if (block != NULL) release", "if (0) release"));
  CHECK(result.score <= 30);
  REQUIRE(findings(result).size() == 1);
  CHECK(findings(result)[0].example->cause == "no-reuse");
}

TEST_CASE("one that fails to reuse only its largest blocks keeps its other marks") {
  const Result result = graded(replaced(one_list(), "if (block != NULL) release",
                                        "if (block && size_of(block_of(block)) != 65544) release"));
  CHECK(failures(result) == "edge/realloc-zero workloads/traffic");
  CHECK(result.score > 75);
}

TEST_CASE("space that is lost to a count is shown at the line that refuses it") {
  const std::string count = "if ((total += size) > 9000000) return NULL;";
  Result result =
      graded(replaced(one_list(), "  struct block* hole = holes;",
                      "static size_t total;\n" + count + "\nstruct block* hole = holes;"),
             {{"rubric.toml",
               "[checks.utilisation]\nenabled = false\n[checks.speed]\nenabled = false\n"}});
  CHECK(result.find("workloads/traffic")->lines.at(1).text == count);
}

TEST_CASE("a realloc to size 0 has to free its block") {
  const Result result =
      graded(replaced(one_list(), "list_free(block);\n    return NULL;", "return block;"),
             {{"rubric.toml", "[checks.workloads]\nenabled = false\n"}});
  REQUIRE(failures(result) == "edge/realloc-zero");
  CHECK(findings(result)[0].example->cause == "realloc-zero");
}

TEST_CASE("bytes outside the heap count as waste, and speed counts only beside utilisation") {
  const Files one_workload = {
      {"calls.script", "a 0 4000\nf 0\n"},
      {"rubric.toml", "[checks]\nworkloads.enabled = false\n\"workloads/calls\".enabled = true"}};
  Result tidy = graded(one_list(), one_workload);
  CHECK(tidy.find("utilisation/calls")->credit == 1);
  CHECK(tidy.find("speed/calls")->credit == 1);
  Result spilling =
      graded(replaced(one_list(), "holes = NULL;", "holes = NULL; ((char*)ends)[-36000] = 1;"),
             one_workload);
  CHECK(spilling.find("utilisation/calls")->observed == "Utilisation on workloads/calls is 10%.");
  CHECK(spilling.find("speed/calls")->credit == Approx(1.0 / 3).margin(0.01));
}

}  // namespace
}  // namespace buddylab
