#include "tools/readiness/readiness.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/text/text.h"
#include "tools/grader/grade.h"
#include "tools/readiness/leaks.h"
#include "tools/readiness/missed_mistakes.h"
#include "tools/report/findings.h"
#include "tools/submission/build/compiler_messages.h"

namespace buddylab {
namespace {

constexpr double kMostShareForStarter = 0.35;

class SuiteExaminer {
 public:
  SuiteExaminer(const Course& course, const Sandbox& sandbox, const GradeOptions& options,
                std::ostream& out)
      : course_(course), sandbox_(sandbox), options_(options), out_(out) {}

  bool run(const std::optional<Submission>& solution) {
    require_sound_adapter(course_, sandbox_);
    const auto undisclosed = std::ranges::count_if(course_.checks, [](const CheckSpec& check) {
      return check.disclosure != Disclosure::kAll;
    });
    say(Level::kGood, fmt::format("The suite loads: {}, with {}, {} of them not disclosed.",
                                  course_.assignment_name(),
                                  counted(course_.checks.size(), "check"), undisclosed));
    if (course_.warnings.empty())
      say(Level::kGood,
          "Every file was read, and nothing in the task is seen to disagree with the rubric.");
    for (const std::string& warning : course_.warnings) say(Level::kProblem, warning);
    const std::vector<std::string> leaks = find_leaks(course_, solution);
    if (leaks.empty()) say(Level::kGood, "The handout gives away nothing that is hidden.");
    for (const std::string& leak : leaks) say(Level::kProblem, leak);
    if (course_.rubric.seed == Rubric().seed)
      say(Level::kNote,
          "The seed is the default, so students can make the very checks that you will. Set "
          "`seed`.");
    const bool is_solved = try_solution(solution);
    try_starter();
    report(try_mistakes(course_, is_solved ? solution : std::nullopt, sandbox_, options_));
    return is_ready_;
  }

 private:
  enum class Level { kGood, kNote, kProblem };

  void say(Level level, const std::string& text, const std::vector<std::string>& details = {}) {
    constexpr const char* kLabels[] = {"ok", "note", "PROBLEM"};
    is_ready_ &= level != Level::kProblem;
    out_ << printable(fmt::format("{:<8} {}\n", kLabels[static_cast<int>(level)], text));
    for (const std::string& detail : details) out_ << printable("           " + detail + "\n");
    out_.flush();
  }

  Result grade_or_throw(const Submission& submission, const GradeOptions& options) const {
    Result result = grade(course_, submission, sandbox_, options);
    if (result.status == Status::kGraderError) throw std::runtime_error(result.message);
    return result;
  }

  static std::string marks_of(const Result& result) {
    return format_marks(result.score) + " of " + format_marks(result.max_score);
  }

  // Returns whether there is one, and it fails no check of what it does.
  bool try_solution(const std::optional<Submission>& solution) {
    if (!solution) {
      say(Level::kNote,
          "No solution was tried. Give --solution, or keep one in the suite's solution/ folder.");
      return false;
    }
    const Result result = grade_or_throw(*solution, options_);
    std::vector<std::string> details;
    if (result.status != Status::kGraded) details.push_back(first_error_line(result.message));
    for (const Finding& finding : findings(result))
      details.push_back(finding.heading() + ": " + finding.extent());
    if (result.score < result.max_score &&
        std::ranges::count(result.checks, Verdict::kFail, &Check::verdict) == 0)
      details.emplace_back(
          "No check fails. If this is as good as you ask for, ease `full_at` in the rubric, or the "
          "group's weight.");
    std::ranges::copy(result.doubts, std::back_inserter(details));
    say(result.score == result.max_score ? Level::kGood : Level::kProblem,
        "The solution gets " + marks_of(result) + ".", details);
    return std::ranges::none_of(result.checks, [](const Check& check) {
      return check.verdict == Verdict::kFail && check.group != "tests";
    });
  }

  void try_starter() {
    if (course_.assignment->data().starter.empty())
      return say(
          Level::kNote,
          "The handout has no starter. To give one, put its files in the suite's starter/ folder.");
    GradeOptions options = options_;
    options.explains_failures = false;
    const Result result = grade_or_throw({course_.assignment->data().starter}, options);
    if (result.status != Status::kGraded)
      return say(Level::kNote, "The starter cannot be built, and gets " + marks_of(result) + ".",
                 {first_error_line(result.message)});
    if (result.score <= kMostShareForStarter * result.max_score)
      return say(Level::kGood, "The starter gets " + marks_of(result) + ".");
    std::vector<std::string> details;
    for (const GroupMarks& group : marks_by_group(result)) {
      if (group.score > 0)
        details.push_back(fmt::format("{}: {}", group.name, format_marks(group.score)));
    }
    say(Level::kProblem,
        "The starter gets " + marks_of(result) + ", for no work. Give these groups less weight:",
        details);
  }

  void report(const MistakesTried& tried) {
    if (tried.count == 0)
      return say(
          Level::kNote,
          "No mistakes were tried. For these rules, that takes a solution which fails no check.");
    const std::string what =
        counted(tried.count, tried.are_known ? "known mistake" : "small change") +
        (tried.are_known ? "" : " to the solution");
    if (tried.missed.empty()) return say(Level::kGood, "Each of " + what + " loses marks.");
    say(Level::kNote,
        fmt::format("{} of {} would lose no marks{}:", tried.missed.size(), what,
                    tried.are_known ? "" : ", though some may do no harm"),
        tried.missed);
  }

  const Course& course_;
  const Sandbox& sandbox_;
  const GradeOptions& options_;
  std::ostream& out_;
  bool is_ready_ = true;
};

}  // namespace

bool examine_suite(const Course& course, const std::optional<Submission>& solution,
                   const Sandbox& sandbox, const GradeOptions& options, std::ostream& out) {
  return SuiteExaminer(course, sandbox, options, out).run(solution);
}

}  // namespace buddylab
