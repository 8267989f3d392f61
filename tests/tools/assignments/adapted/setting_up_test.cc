// What courses and their students really write, and what an instructor is told of a mistake.
#include <string>

#include "support/error.h"
#include "support/files/files.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/samples/adapted/adapted.h"
#include "tests/tools/grading.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

using Catch::Contains;

Files suite_of(const std::string& assignment) {
  return course_of(assignment).assignment->data().suite;
}

Files with_change(Files files, const std::string& file, const std::string& from,
                  const std::string& to) {
  files[file] = replaced(files.at(file), from, to);
  return files;
}

Result grade_briefly(const Files& suite, const Files& files) {
  return grade_with(
      with_only(course_of("", suite), {"rules", "free/merge-both", "basic/one-block"}), {files});
}

const Files& right_class() {
  static const Files files = files_under(adapted_samples(), "class_buddy");
  return files;
}

TEST_CASE("a student's class may have other types, and members that are inline") {
  Files files = right_class();
  for (auto& [name, text] : files) {
    text = replace_all(replace_all(text, "free(void* block)", "free(char* block)"),
                       "alloc(int size)", "alloc(unsigned size)");
    text = replace_all(text, "static_cast<BlockHeader*>(block)", "((BlockHeader*)block)");
  }
  if (GENERATE(false, true)) {
    files = with_change(files, "BuddyAllocator.h", "void* alloc(unsigned size);",
                        "void* alloc(unsigned size) { return take(size); }\nvoid* take(unsigned);");
    files = with_change(files, "BuddyAllocator.cpp", "::alloc(", "::take(");
  }
  // The adapter passes a void* to a char*.
  const Result result = grade_briefly(
      with_change(suite_of("class-buddy"), "adapter.cc", "static_cast<char*>(block)", "block"),
      files);
  INFO(render_text(result));
  CHECK(failures(result).empty());
}

TEST_CASE("a function whose parameters differ from the course's declaration still links") {
  Files files = with_change(files_under(adapted_samples(), "smalloc"), "malloc_3.cpp",
                            "#include \"smalloc.h\"", "size_t _num_meta_data_bytes();");
  files = with_change(files, "malloc_3.cpp", "void* smalloc(size_t size)",
                      "extern \"C\" void* smalloc(size_t size)");
  files = with_change(files, "malloc_3.cpp", "void sfree(void* block) {",
                      "void sfree(const void* given) {\nvoid* block = const_cast<void*>(given);");
  const Result result = grade_briefly(suite_of("smalloc"), files);
  INFO(render_text(result));
  CHECK(failures(result).empty());
}

TEST_CASE("a student's own header is never the instructor's mistake") {
  Files suite = suite_of("class-buddy");
  if (GENERATE(false, true)) suite.erase("starter/BuddyAllocator.h");
  CHECK_NOTHROW(require_sound_adapter(course_of("", suite), test_sandbox()));

  Files renamed = right_class();
  for (auto& [name, text] : renamed) text = replace_all(text, "BlockHeader", "Tag");
  CHECK_THAT(grade_briefly(suite, renamed).doubts.at(0), Contains("submission's own headers"));

  const Result broken = grade_briefly(
      suite, with_change(right_class(), "BuddyAllocator.h", "bool is_free;", "bool is_free"));
  CHECK(broken.status == Status::kBuildFailed);
  CHECK(broken.doubts.empty());

  const Result unwritten = grade_briefly(
      suite, with_change(with_change(right_class(), "BuddyAllocator.cpp", "::free(", "::other("),
                         "BuddyAllocator.h", "void free(", "void other(void*);\nvoid free("));
  CHECK(unwritten.message == "The submission does not define BuddyAllocator::free.");

  Files without_header = right_class();
  without_header.erase("BuddyAllocator.h");
  CHECK(grade_briefly(suite, without_header).status == Status::kBuildFailed);
}

TEST_CASE("a header that the starter has need not be handed in") {
  Files suite = suite_of("class-buddy");
  Files files = right_class();
  suite["starter/BuddyAllocator.h"] = files.extract("BuddyAllocator.h").mapped();
  CHECK(failures(grade_briefly(suite, files)).empty());
}

TEST_CASE("a class that does not even declare its realloc loses only the checks of that") {
  Files suite = with_change(suite_of("class-buddy"), "assignment.toml", "[functions]",
                            "[functions]\nrealloc = 'BuddyAllocator::resize'");
  suite = with_change(suite, "starter/BuddyAllocator.h", "void free(",
                      "void* resize(void*, int);\nvoid free(");
  suite["adapter.cc"] +=
      "void* adapter_realloc(void* block, size_t size) { if (block) { size += 0; } return "
      "buddies->resize(block, size); }\n";
  Result result = grade_with(
      with_only(course_of("", suite), {"free/merge-both", "realloc/shrink-"}), {right_class()});
  CHECK(failures(result) == "realloc/shrink-into-a-hole");
  CHECK(result.find("realloc/shrink-into-a-hole")->cause == "missing-BuddyAllocator::resize");
}

TEST_CASE("a mistake in a member that is inline has its line") {
  Files files = with_change(right_class(), "BuddyAllocator.cpp", "::free(", "::release(");
  files = with_change(files, "BuddyAllocator.h", "void free(void* block);",
                      "void release(void*);\nvoid free(void* block) {\n*(volatile char*)8 = "
                      "0;\nrelease(block);\n}");
  Result result = grade_briefly(suite_of("class-buddy"), files);
  CHECK(result.find("free/merge-both-ways")->lines.at(0).text == "*(volatile char*)8 = 0;");
}

TEST_CASE("a header of an absurd size is left to a person") {
  const Result result = grade_briefly(
      suite_of("smalloc"), with_change(files_under(adapted_samples(), "smalloc"), "malloc_3.cpp",
                                       "{ return sizeof(Header); }", "{ return -1; }"));
  CHECK_THAT(result.doubts.at(0), Contains("which cannot be right"));
}

// An allocator with no init, whose memory comes from `source`, and which reuses it if it `frees`.
Files stack_allocator(const std::string& source, bool frees = true) {
  return {{"heap.c",
           R"(#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>
#include "heap.h"
static char *next, *lists[32];
void* take(size_t size) {
  if (size > 4072) __builtin_trap();
  if (!next) { )" +
               source + R"( }
  int order = 4;
  while (1u << order < size + 8) order++;
  char* block = lists[order] ? lists[order] : (next += 1 << order) - (1 << order) + 8;
  lists[order] = lists[order] ? *(char**)block : 0;
  block[-1] = order;
  return block;
}
void give(void* block) {
  if (block && )" +
               (frees ? "1" : "0") +
               R"() *(char**)block = lists[((char*)block)[-1]], lists[((char*)block)[-1]] = block;
}
)"}};
}

const std::string kStaticArray = "static _Alignas(8) char bytes[1 << 26]; next = bytes;";

Files own_heap_suite(const std::string& judge, const std::string& header = "") {
  return {
      {"assignment.toml", "name = 'heap'\njudge = '" + judge +
                              "'\nfiles = ['heap.c']\nheap = 'own'\nheap_bytes = 0x100000\n"
                              "largest_request = 4072\ntoo_large = 'never'\n"
                              "[functions]\nmalloc = 'take'\nfree = 'give'\n"},
      {"support/heap.h", "#include <stddef.h>\nvoid* take(size_t);\nvoid give(void*);\n" + header},
      {"adapter.c",
       "#include \"adapter.h\"\n#include \"heap.h\"\n"
       "void* adapter_malloc(size_t size) { return take(size); }\n"
       "void adapter_free(void* block) { give(block); }\n"}};
}

TEST_CASE("an allocator with memory of its own and small requests is judged, reuse included") {
  const Course course = course_of("", own_heap_suite("any"));
  Result result = grade_with(course, {stack_allocator(kStaticArray)});
  INFO(render_text(result));
  CHECK(failures(result).empty());
  CHECK(result.find("utilisation/mixed")->credit > 0);
  CHECK(result.find("heap/init-again") == nullptr);
  Result bump = grade_with(course, {stack_allocator(kStaticArray, false)});
  CHECK(bump.find("reuse/freed-block")->cause == "no-reuse");
  CHECK(bump.score < 50);
}

TEST_CASE("a starter may map /dev/zero, and a header may define malloc and variables") {
  Files suite = own_heap_suite("programs", "void* malloc(size_t size) { return 0; }\nint calls;\n");
  suite["counts.c"] =
      "#include <stdio.h>\n#include \"heap.h\"\nint main(void) { printf(\"%d\\n\", take(1) != 0); "
      "}\n//! 1\n";
  Result result = grade_with(
      course_of("", suite),
      {stack_allocator("int file = open(\"/dev/zero\", O_RDWR); calls++;\n"
                       "next = mmap(0, 1 << 22, PROT_READ | PROT_WRITE, MAP_PRIVATE, file, 0);\n"
                       "if (close(file) != 0 || open(\"/etc/passwd\", O_RDONLY) >= 0) return 0;")});
  INFO(render_text(result));
  CHECK(failures(result).empty());
  CHECK(result.find("programs/counts")->verdict == Verdict::kPass);
}

TEST_CASE("the functions may be a course's inline wrappers") {
  Files suite =
      own_heap_suite("programs", "static inline void* wrap(size_t size) { return take(size); }\n");
  suite = with_change(with_change(suite, "adapter.c", "take(", "wrap("), "assignment.toml",
                      "'take'", "'wrap'");
  CHECK(failures(grade_briefly(suite, stack_allocator(kStaticArray))).empty());
}

TEST_CASE("a course may build without optimisation") {
  const Files files = stack_allocator("\n#ifndef __OPTIMIZE__\n" + kStaticArray + "\n#endif\n");
  const auto failing = [&](const std::string& key) {
    const Files suite =
        with_change(own_heap_suite("any"), "assignment.toml", "name", key + "\nname");
    return failing_checks(with_only(course_of("", suite), {"workloads/mixed", "speed/mixed"}),
                          {files});
  };
  CHECK(failing("optimise = false").empty());
  CHECK(failing("") == "workloads/mixed");
}

TEST_CASE("the exact judge finds a pool of the allocator's own") {
  Files suite =
      with_change(suite_of("fit-lab"), "assignment.toml", "heap = \"region\"", "heap = \"own\"");
  suite["adapter.c"] = replaced(suite["adapter.c"], "= start;", "= (void*)own;");
  suite["adapter.c"].insert(0, "static _Alignas(64) char own[1 << 16];\n");
  const Files right = files_under(adapted_samples(), "fit_lab");
  const Course course = course_of("", suite);
  CHECK(failures(grade_with(course, {right})).empty());
}

// The page-buddy sample in a region of 1 MiB, with its table from the C library.
TEST_CASE("a buddy allocator passes the checks of any placement, merging included") {
  Files right = files_under(adapted_samples(), "page_buddy");
  for (const auto& [from, to] :
       {std::pair("static char memory[1 << MAX_ORDER];\nstatic struct page pages[PAGES];",
                  "char* memory;\nstatic struct page* pages;\nvoid* calloc(size_t, size_t);"),
        {"void buddy_init(void) {",
         "void buddy_init(void) {\nif (pages) __builtin_trap();\npages = calloc(PAGES, sizeof "
         "*pages);"},
        {"MIN_ORDER = 12", "MIN_ORDER = 5"}})
    right = with_change(right, "buddy.c", from, to);
  Files suite = files_under(suite_of("page-buddy"), "support");
  right.merge(suite);
  suite = {{"assignment.toml",
            "name = 'pages'\nfiles = ['buddy.c']\nheap_bytes = 0x100000\ninit_calls = 'once'\n"
            "library_memory = 'allowed'\nnull_pointer = 'never'\nsize_zero = 'never'\ntoo_large = "
            "'never'\n"
            "[functions]\ninit = 'buddy_init'\nmalloc = 'buddy_alloc'\nfree = 'buddy_free'\n"},
           {"rubric.toml", "checks.'reuse/merging'.enabled = true"},
           {"adapter.c",
            "#include \"adapter.h\"\n#include \"buddy.h\"\nextern char* memory;\n"
            "bool adapter_init(void* start, size_t size) { memory = start; buddy_init(); return "
            "true; }\n"
            "void* adapter_malloc(size_t size) { return buddy_alloc(size); }\n"
            "void adapter_free(void* block) { buddy_free(block); }\n"}};
  const Course course = with_only(course_of("", suite), {"rules", "heap", "reuse", "random"});
  CHECK(failures(grade_with(course, {right}, false)).empty());
  CHECK(failing_checks(course, {with_change(right, "buddy.c", "order < MAX_ORDER)",
                                            "order < 0)")}) == "reuse/merging");
}

TEST_CASE(
    "a mistake in a buddy course's files is told with its place, and the nearest right name") {
  const auto [file, from, to,
              problem] = GENERATE(table<std::string, std::string, std::string, std::string>({
      {"assignment.toml", "min_order", "minorder", "Did you mean \"min_order\"?"},
      {"assignment.toml", "\"lower\"", "\"low\"", "Did you mean \"lower\"?"},
      {"assignment.toml", "free_payload", "free_paylaod", "Did you mean \"free_payload\"?"},
      {"assignment.toml", "roots = 32", "size_zero = 'never'", "it belongs at the top of the file"},
      {"assignment.toml", "max_order = 17", "", "needs min_order and max_order"},
      {"assignment.toml", "roots = 32", "dump.each_order = '{n}'", "must hold some of {count}"},
      {"assignment.toml", "roots = 32", "dump.each_order = '{count}'", "needs its function"},
      {"assignment.toml", "roots = 32", "bad_pointer = 'refused'",
       "does not define adapter_free_result"},
      {"assignment.toml", "_num_free_blocks()", "_num_free_blocks(", "assignment.toml:26:"},
      {"adapter.cc", "adapter_header", "adapter_head", "does not define adapter_header"},
      {"rubric.toml", "seed", "checks.'free/merge-both-way'.weight = 2\nseed",
       "Did you mean \"free/merge-both-ways\"?"},
  }));
  CHECK_THROWS_MATCHES(
      require_sound_adapter(course_of("", with_change(suite_of("smalloc"), file, from, to)),
                            test_sandbox()),
      InputError, Catch::Predicate<InputError>([&, problem = problem](const InputError& error) {
        UNSCOPED_INFO(error.what());
        return std::string_view(error.what()).find(problem) != std::string_view::npos;
      }));
}

}  // namespace
}  // namespace buddylab
