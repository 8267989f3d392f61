#include "tests/tools/grading.h"

#include "golden/text.h"
#include "tests/samples/buddy/buddy.h"
#include "tools/report/findings.h"

namespace buddylab {

const Sandbox& test_sandbox() {
  static const Sandbox sandbox(false);
  return sandbox;
}

Course small_course(Files suite, const std::string& rubric) {
  if (suite.empty())
    suite = {{"malloc/one.trace", "init 6 4\na = malloc 16\ninfo\n"},
             {"free/null.trace", "init 6 4\nfree null\n"}};
  suite["rubric.toml"] = rubric + "\n[checks.random]\nenabled = false\n";
  const TempFolder folder;
  write_files(folder.path(), suite);
  return load_course({.suite = folder.path()});
}

const std::string& right_source() { return buddy_samples().at("example/virtual_alloc.c"); }

Submission sample(const std::string& name) {
  return {.files = {{name, buddy_samples().at(name)}, {"parts.h", buddy_samples().at("parts.h")}},
          .entry = name};
}

Submission doing_in_malloc(const std::string& statements, const std::string& prelude) {
  return {
      {{"parts.h", buddy_samples().at("parts.h")},
       {"virtual_alloc.c",
        prelude +
            "\n#include \"parts.h\"\nstatic void* allocate(struct heap* heap, uint32_t size) {\n" +
            statements +
            "\nreturn usual_allocate(heap, size);\n}\nstatic const struct parts own = {.allocate = "
            "allocate};\n"}}};
}

Result grade_quickly(const Submission& submission, const Course& course) {
  return grade(course, submission, test_sandbox(), {.quick = true});
}

std::string failures(const Result& result) {
  if (result.status != Status::kGraded)
    return std::string(name_of(result.status)) + ": " + result.message;
  std::vector<std::string> names;
  for (const Check& check : result.checks) {
    if (check.verdict == Verdict::kFail) names.push_back(check.name);
  }
  return join(names, " ");
}

}  // namespace buddylab
