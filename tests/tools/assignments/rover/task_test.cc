#include "support/error.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/samples/rover/rover.h"
#include "tests/tools/grading.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

using Catch::Contains;

// The right sample, with these statements at the start of mm_read and of mm_write. In them, `size`
// is that of the block if the whole of it can be read, and otherwise SIZE_MAX.
Submission starting_with(const std::string& in_read, const std::string& in_write) {
  const std::string source = rover_samples().at("right-detects/allocator.c");
  const std::string find_size = R"(
    static char scratch[1 << 17];
    size_t size = 0;
    for (size_t step = sizeof scratch / 2; step > 0; step /= 2) size += plain_read(ptr, size + step - 1, scratch, 1) == 1 ? step : 0;
    if (size == 0) size = SIZE_MAX;)";
  return {
      {{"allocator.c", "#define mm_read plain_read\n#define mm_write plain_write\n" + source +
                           "\n#undef mm_read\n#undef mm_write\n" +
                           "int mm_read(void* ptr, size_t offset, void* buf, size_t len) {" +
                           (in_read.empty() ? "" : find_size + in_read) +
                           "return plain_read(ptr, offset, buf, len); }\n" +
                           "int mm_write(void* ptr, size_t offset, const void* src, size_t len) {" +
                           (in_write.empty() ? "" : find_size + in_write) +
                           "return plain_write(ptr, offset, src, len); }\n"}}};
}

Course with_task(const std::string& task) {
  return course_of("rover", {{"rubric.toml", "[task]\n" + task}});
}

TEST_CASE("short writes and long reads follow the rubric, and no other check depends on them") {
  const Submission usual = starting_with("", "");
  const Submission other = starting_with(
      "if (size != SIZE_MAX && offset <= size && len > size - offset) len = size - offset;",
      "if (size != SIZE_MAX && len != size) return -1;");
  const std::vector<std::string> both = {"contract/partial-write", "contract/read-bounds"};
  CHECK(failures(grade_with(course_of("rover"), other)) == join(both, " "));
  const Course strict = with_only(with_task("short_writes = 'refused'\nlong_reads = 'cut'"), both);
  CHECK(failures(grade_with(strict, other)).empty());
  Result result = grade_with(strict, usual);
  CHECK(result.find(both[0])->cause == "short-write");
  CHECK(result.find(both[1])->cause == "long-read");
  CHECK_THAT(strict.files.at("TASK.md"),
             Contains("So does one that stops short") && Contains("bytes up to there"));

  const Course lenient =
      with_only(with_task("short_writes = 'either'\nlong_reads = 'either'"), both);
  CHECK(failures(grade_with(lenient, usual)).empty());
  CHECK(failures(grade_with(lenient, other)).empty());
  CHECK(failures(grade_with(
            lenient,
            starting_with(
                "if (size != SIZE_MAX && offset <= size && len > size - offset) return (int)len;",
                "if (len < size && size != SIZE_MAX) return (int)len;"))) == join(both, " "));
}

TEST_CASE("an extra costs nothing, whether it is missing or wrong") {
  const Course course = with_task("realloc = 'extra'\nstats = 'extra'");
  CHECK_THAT(course.assignment->data().starter.at("allocator.c"),
             !Contains("mm_realloc") && !Contains("mm_heap_stats") && Contains("mm_free"));
  std::string source = "#define mm_realloc unused_realloc\n#define mm_heap_stats unused_stats\n" +
                       rover_samples().at("right-detects/allocator.c");
  const Result missing = grade_with(course, {{{"allocator.c", source}}});
  CHECK(failures(missing).empty());
  CHECK(missing.score == 100);
  source += "\n#undef mm_realloc\nvoid* mm_realloc(void* ptr, size_t size) { return ptr; }\n";
  const Result wrong = grade_with(course, {{{"allocator.c", source}}});
  CHECK_THAT(failures(wrong), Contains("realloc-grow"));
  CHECK(wrong.score == 100);
}

TEST_CASE("speed, overhead and survival are reported, and marked only if the rubric says so") {
  const std::vector<std::string> names = {"contract/random", "speed", "overhead", "survival"};
  const Result unmarked = grade_with(with_only(course_of("rover"), names), starting_with("", ""));
  CHECK(unmarked.score == 100);
  REQUIRE(unmarked.measures.size() == 3);
  CHECK(unmarked.measures[1].value == Approx(20).margin(10));
  CHECK(unmarked.measures[2].value == Approx(92).margin(6));

  const Course course = with_only(
      course_of("rover", {{"rubric.toml", "[groups]\nspeed = 5\noverhead = 5\nsurvival = 5\n"}}),
      names);
  Result slow = grade_with(course, starting_with(";", ";"));
  CHECK(failures(slow).empty());
  CHECK(slow.measures.at(0).value > 2 * unmarked.measures[0].value);
  CHECK(slow.find("speed/measure")->credit < 0.9);
  Result starter = grade_with(course, {course.assignment->data().starter});
  CHECK(starter.find("overhead/measure")->score == 0);
  CHECK(starter.measures.empty());
}

}  // namespace

}  // namespace buddylab
