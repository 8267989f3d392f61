#include "tools/report/junit.h"

#include <fmt/core.h>

#include "golden/text.h"
#include "tools/report/findings.h"
#include "tools/report/markup.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

// Bazel reads a time without a decimal point as milliseconds.
std::string test_case(std::string_view group, std::string_view name, std::string_view body) {
  return fmt::format("    <testcase classname=\"{}\" name=\"{}\" time=\"0.0\">{}</testcase>\n",
                     escape_markup(group), escape_markup(name), body);
}

std::string problem(std::string_view tag, std::string_view summary, std::string_view details) {
  return fmt::format("<{0} message=\"{1}\">{2}</{0}>", tag,
                     escape_markup(summary.substr(0, summary.find('\n'))), escape_markup(details));
}

std::string test_suite(const GroupMarks& group, std::size_t errors, std::string_view cases) {
  return fmt::format(
      "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"{}\" skipped=\"{}\" "
      "time=\"0.0\">\n"
      "    <properties><property name=\"score\" value=\"{}\"/><property name=\"max_score\" "
      "value=\"{}\"/></properties>\n"
      "{}  </testsuite>\n",
      escape_markup(group.name), group.checks, group.failed, errors, group.skipped,
      format_marks(group.score), format_marks(group.max_score), cases);
}

}  // namespace

std::string render_junit(const Result& result) {
  std::string suites;
  if (result.status != Status::kGraded) {
    const bool ours = result.status == Status::kGraderError;
    suites = test_suite(
        {.name = "build", .max_score = result.max_score, .checks = 1, .failed = ours ? 0U : 1U},
        ours ? 1 : 0,
        test_case("build", name_of(result.status),
                  problem(ours ? "error" : "failure", result.message, result.message)));
  }
  for (const GroupMarks& group :
       result.status == Status::kGraded ? marks_by_group(result) : std::vector<GroupMarks>()) {
    std::string cases;
    for (const Check& check : result.checks) {
      if (check.group != group.name) continue;
      cases += test_case(check.group, check.name,
                         check.verdict == Verdict::kFail
                             ? problem("failure", check.observed, render_failure(check))
                         : check.verdict == Verdict::kSkip ? problem("skipped", check.observed, "")
                                                           : "");
    }
    suites += test_suite(group, 0, cases);
  }
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"{}\">\n{}</testsuites>\n",
      escape_markup(result.assignment), suites);
}

}  // namespace buddylab
