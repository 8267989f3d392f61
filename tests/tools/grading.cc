#include "tests/tools/grading.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "support/text/text.h"
#include "tests/samples/buddy/buddy.h"
#include "tools/assignments/registry.h"
#include "tools/engines/data/data.h"
#include "tools/grader/assignment.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"
#include "tools/grader/findings/failure.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/grader/scheduler.h"
#include "tools/report/findings.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/build/program.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/find/submission.h"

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
  return load_course({.suite = folder.path()}, assignments());
}

Course course_of(const std::string& assignment, const Files& suite) {
  const TempFolder folder;
  write_files(folder.path(), suite);
  return load_course({.assignment = assignment, .suite = suite.empty() ? "" : folder.path()},
                     assignments());
}

Result grade_with(const Course& course, const Submission& submission, bool quick) {
  return grade(course, submission, test_sandbox(),
               {.quick = quick, .jobs = 2, .tries_edits = false});
}

Course with_only(Course course, const std::vector<std::string>& starts) {
  std::erase_if(course.checks, [&](const CheckSpec& check) {
    return check.group != "build" && std::ranges::none_of(starts, [&](const std::string& start) {
             return check.name.starts_with(start);
           });
  });
  return course;
}

const Files& all_buddy_samples() {
  static const Files all = [] {
    Files files = buddy_samples();
    files["example/virtual_alloc.c"] = files.extract("virtual_alloc.c").mapped();
    const AssignmentData data = read_assignment_data("buddy");
    for (const auto& [name, text] : data.wrong_allocators) {
      files[is_header(name) ? name : "wrong/" + name] = text;
    }
    return files;
  }();
  return all;
}

const std::string& right_source() { return all_buddy_samples().at("example/virtual_alloc.c"); }

Submission sample(const std::string& name) {
  return {.files = {{name, all_buddy_samples().at(name)},
                    {"parts.h", all_buddy_samples().at("parts.h")}},
          .entry = name};
}

Submission doing_in_malloc(const std::string& statements, const std::string& prelude) {
  return {
      {{"parts.h", all_buddy_samples().at("parts.h")},
       {"virtual_alloc.c",
        prelude +
            "\n#include \"parts.h\"\nstatic void* allocate(struct heap* heap, uint32_t size) {\n" +
            statements +
            "\nreturn usual_allocate(heap, size);\n}\nstatic const struct parts own = {.allocate = "
            "allocate};\n"}}};
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  return text.replace(text.find(from), from.size(), to);
}

Result grade_quickly(const Submission& submission, const Course& course) {
  return grade(course, submission, test_sandbox(), {.quick = true, .tries_edits = false});
}

namespace {

void with_runs(const Course& course, const Submission& submission,
               const std::function<void(const CheckRun&)>& visit) {
  const Program program = build_for(course, submission, test_sandbox());
  std::vector<const CheckSpec*> checks(course.checks.size());
  std::ranges::transform(course.checks, checks.begin(),
                         [](const CheckSpec& check) { return &check; });
  Grading::Shared shared;
  std::ranges::for_each(
      run_checks(checks, {course, submission, {.quick = true}, program, "", {}, shared}), visit);
}

}  // namespace

std::string failing_checks(const Course& course, const Submission& submission) {
  std::vector<std::string> names;
  with_runs(course, submission, [&](const CheckRun& run) {
    if (run.outcome.verdict == Verdict::kFail) names.push_back(run.name);
  });
  return join(names, " ");
}

Explanation explain_check(const Course& course, const Submission& submission,
                          const std::string& name) {
  std::optional<Explanation> told;
  with_runs(with_only(course, {name}), submission, [&](const CheckRun& run) {
    if (run.name != name || run.outcome.verdict != Verdict::kFail) return;
    run.outcome.failure->shrink_and_name({});
    told = run.outcome.failure->explanation;
  });
  if (!told) throw std::runtime_error(name + " does not fail");
  return *told;
}

std::vector<Finding> failed_findings(const Result& result) {
  std::vector<Finding> found = findings(result);
  std::erase_if(found, [](const Finding& each) { return each.example->verdict != Verdict::kFail; });
  return found;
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
