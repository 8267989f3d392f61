#include "tools/grader/suite_warnings.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "support/text/encoding.h"
#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"

namespace buddylab {
namespace {

// So that text is the same however an editor has wrapped or indented it.
std::string without_spaces(std::string_view text) {
  std::string rest(text);
  std::erase_if(rest, [](unsigned char c) { return std::isspace(c) != 0; });
  return rest;
}

// `graded` is the task as the rubric makes it. A task that was written afresh cannot be compared.
std::string warning_about_task(const std::string& edited, const std::string& graded,
                               bool changes_rules) {
  constexpr std::size_t kMostQuoted = 3;
  const std::string text = without_spaces(decode_text(edited));
  std::vector<std::string> lacking;
  std::size_t kept = 0;
  for (const std::string_view line : split_lines(graded)) {
    if (trim(line).empty() || line.starts_with('#')) continue;
    if (text.find(without_spaces(line)) == std::string::npos) {
      lacking.emplace_back(trim(line));
    } else {
      ++kept;
    }
  }
  if (lacking.size() > kept)
    return changes_rules
               ? "TASK.md is your own, so check that it states the rules of the rubric's [task]."
               : "";
  if (lacking.empty()) return "";
  const std::string count = counted(lacking.size(), "line");
  lacking.resize(std::min(lacking.size(), kMostQuoted));
  return fmt::format(
      "TASK.md has been edited, and may state other rules than the rubric's, which are the ones "
      "that are graded. It lacks {} of those: \"{}\". Correct it, or change the rules in the "
      "rubric's [task], or delete it to have the rubric's task.",
      count, join(lacking, "\", \""));
}

}  // namespace

std::vector<std::string> suite_warnings(const Course& course,
                                        std::vector<std::string> passed_over) {
  std::vector<std::string> warnings;
  std::ranges::sort(passed_over);
  if (!passed_over.empty())
    warnings.push_back(fmt::format(
        "These files of {} were passed over: {}. The rubric is rubric.toml, in its top folder.",
        course.origin, excerpt(join(passed_over, ", "), 400)));
  if (course.files.contains("TASK.md") && !course.files.contains("assignment.toml"))
    warnings.push_back(warning_about_task(course.files.at("TASK.md"),
                                          course.assignment->data().suite.at("TASK.md"),
                                          !course.rubric.task_file.empty()));
  static const Pattern fixed_offset(R"(EST|MST|HST|(Etc/)?(GMT.*|Greenwich))");
  if (course.rubric.late && fixed_offset.match(course.rubric.late->time_zone))
    warnings.push_back(fmt::format(
        "time_zone \"{}\" has no summer time, so in summer the deadline may be an hour later than "
        "you mean. Name a city, such as \"America/New_York\" or \"Europe/London\".",
        course.rubric.late->time_zone));
  std::erase(warnings, "");
  for (std::string& warning : warnings) warning = printable(warning);
  return warnings;
}

}  // namespace buddylab
