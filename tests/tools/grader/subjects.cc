#include "tests/tools/grader/subjects.h"

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "support/text/text.h"
#include "tests/samples/adapted/adapted.h"
#include "tests/samples/fit/fit.h"
#include "tests/samples/rover/rover.h"
#include "tests/tools/grading.h"
#include "tools/grader/assignment.h"
#include "tools/grader/check_spec.h"

namespace buddylab {
namespace {

Subject five_functions(const std::string& assignment) {
  Files files = {{"virtual_alloc.c", right_source()}};
  if (assignment != "buddy")
    files = {
        {"virtual_alloc.c", fit_samples().at("right-table.c")},
        {"policy.h", course_of(assignment).assignment->data().wrong_allocators.at("policy.h")}};
  return {assignment,
          files,
          "virtual_alloc.c",
          "void* virtual_malloc(",
          "int virtual_free(",
          "free/double-free",
          assignment == "buddy" ? "random/mallocs" : "random/frees",
          {"footprint"}};
}

Files lab_files(const std::string& folder) {
  Files files = files_under(adapted_samples(), folder);
  files.merge(files_under(adapted_samples(), "shared"));
  return files;
}

Subject buddy_course(const std::string& assignment, const std::string& file,
                     const std::string& malloc, const std::string& free) {
  return {assignment,
          files_under(adapted_samples(), replace_all(assignment, "-", "_")),
          file,
          malloc,
          free,
          "free/buddy-is-live",
          "random/mallocs",
          {},
          4096};
}

// The sample of m61 takes seconds to compile. This one has only what the checks here need.
const Files kSmallM61 = {{"m61.hh",
                          "void* m61_malloc(unsigned long, const char*, int);\nvoid "
                          "m61_free(void*, const char*, int);\n"},
                         {"m61.cc", R"(alignas(16) static char heap[1 << 20];
static unsigned long used;
void* m61_malloc(unsigned long size, const char*, int) { return heap + (used += size / 16 * 16 + 16) - (size / 16 * 16 + 16); }
void m61_free(void*, const char*, int) {}
)"}};

// What some assignments need besides their built-in suite.
const std::map<std::string, Files> kSuites = {
    {"rover", {{"rubric.toml", "groups.speed = 10"}}},
    {"m61",
     {{"one.cc",
       "#include \"m61.hh\"\nint main() { m61_free(m61_malloc(8, \"\", 0), \"\", 0); }\n"}}}};

}  // namespace

const std::vector<Subject>& subjects() {
  static const std::vector<Subject> all = [] {
    Files malloc_lab = lab_files("malloc_lab");
    malloc_lab["mm.c"] +=
        "#ifdef DRIVER\n#endif\n";  // The 64-bit edition, which needs no emulator.
    return std::vector<Subject>{
        five_functions("buddy"),
        five_functions("first-fit"),
        five_functions("next-fit"),
        five_functions("best-fit"),
        five_functions("worst-fit"),
        {"rover",
         {{"allocator.c", rover_samples().at("right-detects/allocator.c")}},
         "allocator.c",
         "void* mm_malloc(",
         "void mm_free(",
         "contract/stats",
         "coalescing/with-next",
         {"speed"}},
        {"malloc-lab",
         malloc_lab,
         "mm.c",
         "void* mm_malloc(",
         "void mm_free(",
         "basic/one-block",
         "random/mallocs",
         {"heap/init-again", "workloads/mixed", "utilisation/mixed", "speed/mixed"}},
        {"heap-lab",
         lab_files("heap_lab"),
         "explicit.c",
         "void* mymalloc(",
         "void myfree(",
         "explicit/basic/one-block",
         "explicit/random/mallocs",
         {"explicit/reuse", "explicit/workloads/mixed", "explicit/speed/mixed"}},
        {"fit-lab",
         lab_files("fit_lab"),
         "mem_alloc.c",
         "void* memory_alloc(",
         "void memory_free(",
         "safety/double-free",
         "edge/pool-full",
         {"output"}},
        {"m61",
         kSmallM61,
         "m61.cc",
         "void* m61_malloc(",
         "void m61_free(",
         "basic/one-block",
         "random/mallocs",
         {"programs"}},
        buddy_course("page-buddy", "buddy.c", "void* buddy_alloc(", "void buddy_free("),
        buddy_course("pool-buddy", "lab.c", "void* buddy_malloc(", "void buddy_free("),
        buddy_course("class-buddy", "BuddyAllocator.cpp", "::alloc(", "::free("),
        buddy_course("smalloc", "malloc_3.cpp", "void* smalloc(", "void sfree("),
        buddy_course("emalloc", "mem_medium.c", "void* emalloc_medium(", "void efree_medium(")};
  }();
  return all;
}

Course course_for(const Subject& subject, int copies) {
  static std::map<std::string, Course> loaded;
  if (!loaded.contains(subject.assignment))
    loaded[subject.assignment] =
        course_of(subject.assignment,
                  kSuites.contains(subject.assignment) ? kSuites.at(subject.assignment) : Files());
  std::vector<std::string> names = subject.more_checks;
  names.insert(names.end(), {subject.short_check, subject.long_check});
  Course course = with_only(loaded.at(subject.assignment), names);
  course.unmarked.clear();
  const CheckSpec original =
      *std::ranges::find(course.checks, subject.short_check, &CheckSpec::name);
  for (int i = 1; i < copies; ++i) course.checks.emplace_back(original).name += std::to_string(i);
  return course;
}

Submission with(const Subject& subject, const Faults& faults) {
  Submission submission{subject.files, {}, subject.file};
  std::string& source = submission.files.at(subject.file);
  for (const auto& [function, statements] : faults)
    source.insert(source.find('{', source.find(function)) + 1, "\n" + statements + "\n");
  return submission;
}

}  // namespace buddylab
