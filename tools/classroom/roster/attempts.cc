#include "tools/classroom/roster/attempts.h"

#include <ranges>

#include "tools/classroom/roster/timing.h"
#include "tools/grader/rubric/late_policy.h"

namespace buddylab {
namespace {

bool is_known_on_time(const Student& student, const Rubric& rubric) {
  const Timing timing = timing_of(student, rubric);
  return timing.evidence != Timing::Source::kNone && timing.lateness &&
         charge_for_lateness(*rubric.late, *timing.lateness, 1, 1).days == 0;
}

}  // namespace

std::optional<Student> as_last_on_time(const Student& student, const Rubric& rubric) {
  if (!rubric.late || student.download == nullptr || is_known_on_time(student, rubric))
    return std::nullopt;
  Student earlier = student;
  earlier.marks.days_late.reset();  // That is about the last attempt.
  // If a person has overruled the platform about the last, its word on the others is no better.
  if (is_known_on_time(earlier, rubric)) return std::nullopt;
  auto uploads = student.earlier_uploads;
  if (!student.is_regraded) uploads.emplace_back(student.download, student.upload);
  for (const auto& [download, upload] : uploads | std::views::reverse) {
    earlier.download = download;
    earlier.upload.attempts = upload.attempts;
    earlier.upload.handed_in = upload.handed_in;
    earlier.upload.is_late = upload.is_late;
    for (std::vector<Attempt>& attempts = earlier.upload.attempts; !attempts.empty();) {
      if (is_known_on_time(earlier, rubric)) {
        // A repository starts with the template, which the student never handed in.
        const bool may_lack_free = rubric.stage && rubric.stage < Stage::kFree;
        return download->lacks_work(earlier.upload, may_lack_free) ? std::nullopt
                                                                   : std::optional(earlier);
      }
      attempts.pop_back();
      if (!attempts.empty()) earlier.upload.handed_in = attempts.back().handed_in;
    }
  }
  return std::nullopt;
}

}  // namespace buddylab
