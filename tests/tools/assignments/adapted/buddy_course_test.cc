// The five buddy courses, and a course of each other shape.
#include <algorithm>
#include <string>

#include "golden/trace/trace.h"
#include "support/files/files.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/samples/adapted/adapted.h"
#include "tests/tools/grading.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

using Catch::Contains;

Submission sample_of(const std::string& assignment) {
  return {files_under(adapted_samples(), replace_all(assignment, "-", "_"))};
}

// The change is made in whichever source has the text.
Submission edited(Submission submission, const std::string& from, const std::string& to) {
  const auto file = std::ranges::find_if(submission.files, [&](const auto& each) {
    return each.second.find(from) != std::string::npos;
  });
  REQUIRE(file != submission.files.end());
  file->second = replaced(file->second, from, to);
  return submission;
}

Check only_finding(const Result& result) {
  const std::vector<Finding> all = failed_findings(result);
  REQUIRE(all.size() == 1);
  return *all[0].example;
}

TEST_CASE("each course's sample earns full marks, and its starter next to nothing") {
  const std::string assignment =
      GENERATE("page-buddy", "pool-buddy", "class-buddy", "smalloc", "emalloc");
  const Course course = course_of(assignment);
  const Result result = grade_with(course, sample_of(assignment), false);
  INFO(render_text(result));
  CHECK(result.score == 100);
  CHECK(failures(result).empty());
  const Result starter = grade_with(course, {course.assignment->data().starter});
  CHECK(starter.status == Status::kGraded);
  CHECK(starter.score < 5);
}

TEST_CASE("a mistake of splitting or merging is one finding, with its heaps and its line") {
  const auto [assignment, from, to, cause,
              most] = GENERATE(table<std::string, std::string, std::string, std::string, double>({
      {"page-buddy", "while (order < MAX_ORDER)", "while (order < MIN_ORDER)",
       "merging-stops-early", 70},
      {"page-buddy", "    order++;\n  }\n  add_free", "    order++; break;\n  }\n  add_free",
       "merging-stops-early", 70},
      {"page-buddy", " || pages[buddy].order != order) break;", ") break;", "buddy-not-free", 70},
      {"page-buddy", "buddy = index ^ pages_in(order);",
       "buddy = index + pages_in(order) < PAGES && pages[index + pages_in(order)].is_free && "
       "pages[index + pages_in(order)].order == order ? index + pages_in(order) : index ^ "
       "pages_in(order);",
       "merges-neighbours", 94},
      {"page-buddy", "while (1 << wanted < size)", "while (1 << wanted <= size)",
       "wrong-block-size", 94},
      {"pool-buddy", "btok(size + sizeof(struct avail))", "btok(size + sizeof(struct avail) + 1)",
       "wrong-block-size", 94},
      {"pool-buddy", "btok(size + sizeof(struct avail))", "btok(size + 0)", "wrong-block-size", 94},
      {"class-buddy", "while (header->block_size < total_size_)", "while (header->block_size < 0)",
       "merging-stops-early", 70},
      {"smalloc", "while (header->size < kRoot)", "while (header->size < kSmallest)",
       "merging-stops-early", 70},
      {"emalloc", "if (*link == NULL) break;", "if (*link == NULL || order) break;",
       "merging-stops-early", 70},
      {"emalloc", "arena.TZL[order] = *(void**)block;", "arena.TZL[order] = NULL;",
       "free-block-lost", 94},
  }));
  const Result result = grade(course_of(assignment), edited(sample_of(assignment), from, to),
                              test_sandbox(), {.quick = true});
  INFO(render_text(result, {.verbose = true}));
  CHECK(result.score <= most);
  const Check check = only_finding(result);
  CHECK(check.cause == cause);
  CHECK(split_lines(check.reproducer).size() <= 10);
  // A block that malloc drops is only seen to be gone after some other call.
  if (cause != "free-block-lost")
    CHECK(std::ranges::any_of(check.lines, [&, to = to](const BlamedLine& line) {
      return line.text.find(trim(split_lines(to)[0])) != std::string::npos;
    }));
  if (cause == "wrong-block-size") return;
  REQUIRE(!check.frames.empty());
  CHECK(check.frames.back().actual != check.frames.back().expected);
}

TEST_CASE("the heap is drawn after the free that did not merge") {
  const Result result =
      grade_with(with_only(course_of("page-buddy"), {"free/merge-all-the-way"}),
                 edited(sample_of("page-buddy"), "order < MAX_ORDER)", "order < MAX_ORDER - 1)"));
  const HeapFrame frame = only_finding(result).frames.back();
  CHECK(frame.step == "free a");
  CHECK(frame.expected == std::vector<Block>{{0, 1 << 20, false}});
  CHECK(frame.actual == std::vector<Block>{{0, 1 << 19, false}, {1 << 19, 1 << 19, false}});
  CHECK_THAT(render_text(result), Contains("actual heap, after `free a`"));
}

TEST_CASE("a wrong choice is named, and does not cost the marks for merging") {
  const auto [assignment, from, to, cause] =
      GENERATE(table<std::string, std::string, std::string, std::string>({
          {"smalloc", "while (*link != nullptr && *link < block)", "while (false)",
           "not-lowest-address"},
          {"pool-buddy",
           "  struct avail* const block = pool->avail[order].next;\n  remove_free(block);\n  while "
           "(block->kval > wanted) {\n    block->kval--;\n    add_free(pool, buddy_calc(pool, "
           "block), block->kval);",
           "  struct avail* block = pool->avail[order].next;\n  remove_free(block);\n  while "
           "(block->kval > wanted) {\n    add_free(pool, block, --order);\n    block = "
           "buddy_calc(pool, block);\n    *block = (struct avail){BLOCK_RESERVED, order};",
           "keeps-upper-half"},
      }));
  const Result result = grade_with(course_of(assignment), edited(sample_of(assignment), from, to));
  INFO(render_text(result, {.verbose = true}));
  CHECK(only_finding(result).cause == cause);
  for (const Check& check : result.checks) {
    if (check.group == "free") CHECK(check.verdict == Verdict::kPass);
  }
}

TEST_CASE("a slip in one corner is one finding, of at most 6 marks") {
  const auto [assignment, from, to, cause] =
      GENERATE(table<std::string, std::string, std::string, std::string>({
          {"page-buddy", "%d:%dK ", "%d-%dK ", "info-format"},
          {"page-buddy", "MAX_ORDER) return NULL;\n  int wanted",
           "MAX_ORDER) size = 1;\n  int wanted", "size-overflow"},
          {"page-buddy", "if (order > MAX_ORDER) return NULL;",
           "if (order > MAX_ORDER) __builtin_abort();", "out-of-memory"},
          {"pool-buddy", "  if (ptr == NULL) return;\n", "", "free-null"},
          {"pool-buddy", "  if (size == 0) return NULL;\n", "", "malloc-zero"},
          {"pool-buddy", "    errno = ENOMEM;\n", "", "errno"},
          {"smalloc", "return free_bytes - free_blocks * sizeof(Header);", "return free_bytes;",
           "wrong-counter"},
          {"smalloc", "size_t _num_free_blocks() { return free_blocks; }", "",
           "missing-_num_free_blocks"},
          {"smalloc", "  if (block == nullptr || size == 0)",
           "  if (size == 0) sfree(block);\n  if (block == nullptr || size == 0)", "realloc-zero"},
          {"smalloc", "    munmap(header, header->size);\n", "", "no-reuse"},
          {"smalloc", "std::min(size, room)", "room", "realloc-shrinks"},
          {"smalloc", "std::min(size, room)", "header->size > kRoot ? std::min(size, room) : size",
           "realloc-copies-new-size"},
          {"smalloc", "if (moved == nullptr) return nullptr;",
           "if (moved == nullptr) return sfree(block), nullptr;", "realloc-not-restored"},
      }));
  const Result result = grade_with(course_of(assignment), edited(sample_of(assignment), from, to));
  INFO(render_text(result, {.verbose = true}));
  CHECK(only_finding(result).cause == cause);
  CHECK(result.score >= 94);
  CHECK(result.score < 100);
}

TEST_CASE("what is no buddy allocator gets next to nothing, and is told so") {
  const std::string body =
      GENERATE("used += size; return used > 1 << 20 ? 0 : bytes + used - size;",
               "return size > 1 << 20 ? 0 : malloc(size);");
  const Result result = grade_with(
      course_of("page-buddy", {{"rubric.toml", "checks.dump.enabled = false"}}),
      {{{"buddy.c",
         "#include <stdlib.h>\nchar bytes[1 << 20];\nlong used;\nvoid buddy_init(void) {}\n"
         "void buddy_free(void* block) {}\nvoid* buddy_alloc(int size) { " +
             body + " }\n"}}});
  INFO(render_text(result));
  CHECK(result.score < 10);
  CHECK(only_finding(result).cause == "not-power-of-two");
}

TEST_CASE("an optional realloc may be left out, and a required one costs only its own marks") {
  const Submission without =
      edited(sample_of("pool-buddy"), "void* buddy_realloc(", "void* unused(");
  CHECK(failures(grade_with(course_of("pool-buddy"), without)).empty());
  const Result result =
      grade_with(course_of("pool-buddy", {{"rubric.toml", "checks.realloc.weight = 1"}}), without);
  CHECK(only_finding(result).cause == "missing-buddy_realloc");
  CHECK(result.score == Approx(100 - 100 * 16 / 113.0).margin(0.01));
}

TEST_CASE("the files of other coursework are no second allocator") {
  Submission submission = sample_of("smalloc");
  submission.files["malloc_2.cpp"] = "void* smalloc(unsigned long size) { return new char[size]; }";
  CHECK(grade_with(with_only(course_of("smalloc"), {"free/null"}), submission).doubts.empty());
}

// The caller gives the region, requests are ranks of pages, and errors come back in pointers.
const Files kRanks = {{"assignment.toml", R"(name = "ranks"
judge = "buddy"
files = ["ranks.c"]
size_zero = "never"
null_pointer = "refused"
library_memory = "allowed"
[functions]
init = "init_page"
malloc = "alloc_pages"
free = "return_pages"
[buddy]
min_order = 12
max_order = 21
choose = "lowest"
keep = "lower"
bad_pointer = -22
counters.free_of_order = 'query_page_counts(order - 11)'
)"},
                      {"adapter.c", R"(#include "adapter.h"
int init_page(void*, int), return_pages(void*), query_page_counts(int);
void* alloc_pages(int);
bool adapter_init(void* start, size_t size) { return init_page(start, size / 4096) == 0; }
void* adapter_malloc(size_t size) {
  int rank = 1;
  while ((size_t)2048 << rank < size) rank++;
  void* block = alloc_pages(rank);
  return (intptr_t)block < 0 ? NULL : block;
}
int adapter_free_result(void* block) { return return_pages(block); }
)"}};

const Submission kRightRanks = {{{"ranks.c", R"(#include <stdlib.h>
static char* base;
static long pages;
static signed char* ranks;  // At the first page of each block, and negative if it is live.
static long span(int rank) { return 1L << (abs(rank) - 1); }
int init_page(void* start, int count) {
  base = start, pages = count, ranks = calloc(count, 1);
  ranks[0] = __builtin_ctz(count) + 1;
  return 0;
}
void* alloc_pages(int rank) {
  long best = -1;
  for (long at = 0; at < pages; at += span(ranks[at]))
    if (ranks[at] >= rank && (best < 0 || ranks[at] < ranks[best])) best = at;
  if (best < 0) return (void*)-28L;
  for (int half = ranks[best] - 1; half >= rank; half--) ranks[best + span(half)] = half;
  ranks[best] = -rank;
  return base + best * 4096;
}
int return_pages(void* block) {
  unsigned long at = ((unsigned long)block - (unsigned long)base) / 4096;
  if (at >= (unsigned long)pages || block != base + at * 4096) return -22;
  if (ranks[at] >= 0) return -22;
  int rank = -ranks[at];
  for (; span(rank) < pages && ranks[at ^ span(rank)] == rank; rank++) {
    ranks[at | span(rank)] = 0;
    at &= ~span(rank);
  }
  ranks[at] = rank;
  return 0;
}
int query_page_counts(int rank) {
  int count = 0;
  for (long at = 0; at < pages; at++) count += ranks[at] == rank;
  return count;
}
)"}}};

TEST_CASE("a course with a region, result codes and a count for each order") {
  const Course course = course_of("", kRanks);
  CHECK(failures(grade_with(course, kRightRanks, false)).empty());
  const auto [from, to, cause] = GENERATE(table<std::string, std::string, std::string>({
      {"if (ranks[at] >= 0) return -22;", "if (ranks[at] >= 0) return ranks[at] ? -1 : -22;",
       "free-result"},
      {"if (ranks[at] >= 0) return -22;", "if (ranks[at] >= 0) return ranks[at] ? 0 : -22;",
       "double-free"},
      {" || block != base + at * 4096", "", "free-bad-pointer"},
      {"  unsigned long at =", "  if (!block) return 0;\n  unsigned long at =", "free-null"},
      {"count += ranks[at] == rank", "count += abs(ranks[at]) == rank", "wrong-counter"},
  }));
  const Result result = grade_with(course, edited(kRightRanks, from, to));
  INFO(render_text(result, {.verbose = true}));
  CHECK(failed_findings(result).at(0).example->cause == cause);
  CHECK(result.score >= 94);
}

// There is no init, and roots are single pages, which may be given back.
const Files kPages = {{"assignment.toml", R"(name = "pages"
judge = "buddy"
files = ["pages.c"]
heap = "own"
largest_request = 4072
too_large = "never"
size_zero = "never"
null_pointer = "never"
functions = {malloc = "balloc", free = "bfree"}
buddy = {min_order = 5, max_order = 12, roots = "grows", header = 24}
)"},
                      {"adapter.c", R"(#include "adapter.h"
void* balloc(size_t);
void bfree(void*);
void* adapter_malloc(size_t size) { return balloc(size); }
void adapter_free(void* block) { bfree(block); }
)"}};

const Submission kRightPages = {{{"pages.c", R"(#include <stddef.h>
#include <sys/mman.h>
struct head { int is_free, level; struct head *next, *prev; };
static struct head* lists[8];
static struct head* buddy(struct head* block) { return (void*)((long)block ^ 32 << block->level); }
static void push(struct head* block, int level) {
  *block = (struct head){1, level, lists[level], NULL};
  if (block->next) block->next->prev = block;
  lists[level] = block;
}
static struct head* pull(struct head* block) {
  *(block->prev ? &block->prev->next : &lists[block->level]) = block->next;
  if (block->next) block->next->prev = block->prev;
  block->is_free = 0;
  return block;
}
static struct head* find(int level) {
  if (!lists[level] && level == 7) push(mmap(0, 4096, 3, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), 7);
  if (!lists[level]) {
    struct head* lower = find(level + 1);
    push(lower, level);
    push(buddy(lower), level);
  }
  return pull(lists[level]);
}
void* balloc(size_t size) {
  int level = 0;
  while (32u << level < size + sizeof(struct head)) level++;
  return find(level) + 1;
}
void bfree(void* pointer) {
  struct head* block = (struct head*)pointer - 1;
  while (block->level < 7 && buddy(block)->is_free && buddy(block)->level == block->level) {
    if (pull(buddy(block)) < block) block = buddy(block);
    block->level++;
  }
  push(block, block->level);
}
)"}}};

TEST_CASE("a course whose roots are pages, which are kept or given back") {
  const Course course = course_of("", kPages);
  const Submission right = edited(
      kRightPages, "  push(block, block->level);",
      GENERATE("  push(block, block->level);",
               "  if (block->level == 7) munmap(block, 4096); else push(block, block->level);"));
  CHECK(failures(grade_with(course, right, false)).empty());
  // What a request beyond the rules does is not judged.
  Course replay = course;
  replay.cases = {{"malloc/beyond", parse_trace("init 1 1\nmalloc 5000\n", "")}};
  replay.checks = whole_plan(replay).checks;
  CHECK(failing_checks(with_only(replay, {"malloc/beyond"}), right).empty());
  const Result result =
      grade_with(course, edited(right, "block->level < 7 &&", "block->level < 0 &&"));
  INFO(render_text(result, {.verbose = true}));
  CHECK(only_finding(result).cause == "merging-stops-early");
  CHECK(result.score <= 70);
}

TEST_CASE("a course's own trace is judged, with the dump at each info") {
  const Course course = with_only(
      course_of("page-buddy", {{"mine.trace", "init 1 1\na = malloc 80000\ninfo\nfree a\n"}}),
      {"mine"});
  CHECK(failing_checks(course, sample_of("page-buddy")).empty());
  CHECK(failing_checks(course, edited(sample_of("page-buddy"), "count++", "count--")) == "mine");
  CHECK_THROWS_WITH(
      course_of("page-buddy", {{"twice.trace", "init 1 1\na = malloc 1\nfree a\nfree a\n"}}),
      Contains("twice.trace:4: the assignment has no rule"));
}

}  // namespace
}  // namespace buddylab
