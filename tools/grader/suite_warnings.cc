#include "tools/grader/suite_warnings.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "support/text/encoding.h"
#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/rubric/late_policy.h"
#include "tools/grader/rubric/moment.h"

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

bool speaks_of_deadline(const std::string& task) {
  static const Pattern words(
      R"(\b(due(?! to)|deadlines?|days? late|late (work|penalty|policy|submissions?))\b)");
  const std::string text = lower(decode_text(task));
  return std::ranges::any_of(split_lines(text),
                             [](std::string_view line) { return words.search(line).has_value(); });
}

std::string warning_about_zone(const LatePolicy& policy) {
  static const Pattern fixed_offset(R"(EST|MST|HST|(Etc/)?(GMT.*|Greenwich))");
  const std::string& zone = policy.time_zone;
  const std::string advice = R"(Name a city, such as "America/New_York" or "Europe/London".)";
  if (zone.empty()) return "";
  if (fixed_offset.match(zone))
    return fmt::format(
        "time_zone \"{}\" has no summer time, so in summer the deadline may be an hour later than "
        "you mean. {}",
        zone, advice);
  if (!is_time_zone(zone))
    return fmt::format("This machine knows no time_zone \"{}\". {}", zone, advice);
  if (!policy.due || !policy.due->minutes_ahead_of_utc || !policy.due->is_local) return "";
  const Moment there = in_time_zone(*policy.due, zone);
  if (there.clock_seconds == policy.due->clock_seconds) return "";
  return fmt::format(
      "The offset in `due` is not that of {} on that day, so there the deadline is {}. If that is "
      "wrong, leave the offset out.",
      zone, describe_moment(there, ""));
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
  if (course.rubric.late) {
    warnings.push_back(warning_about_zone(*course.rubric.late));
    if (course.files.contains("TASK.md") && speaks_of_deadline(course.files.at("TASK.md")))
      warnings.emplace_back(
          "TASK.md speaks of a deadline, so check that it agrees with the rubric's [late]. The "
          "handout states that in any case.");
  }
  std::erase(warnings, "");
  for (std::string& warning : warnings) warning = printable(warning);
  return warnings;
}

}  // namespace buddylab
