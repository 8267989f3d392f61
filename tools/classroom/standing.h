#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tools/classroom/roster/notice.h"
#include "tools/classroom/roster/student.h"
#include "tools/classroom/roster/timing.h"
#include "tools/classroom/summary.h"
#include "tools/grader/rubric/final_mark.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

// Where one student stands: who they are, how their work did, and the mark that follows.
struct Standing {
  Student student;
  Timing timing;
  std::string page;      // The name of their report files, without the extension.
  std::size_t work = 0;  // The index of their work. The members of a team share one.
  ResultSummary summary;
  Reckoning reckoning;
  // If the last attempt is late and an earlier one was on time, this is the one that does not
  // count. Until the marks are reckoned, it may be one that still could.
  std::shared_ptr<Standing> other_attempt;
  bool counts_earlier_attempt = false;

  bool has_work() const { return student.download != nullptr; }
  const std::optional<double>& score() const { return reckoning.mark.score; }
  std::optional<double> automatic() const {
    return has_work() && summary.has_score() ? std::optional(summary.score) : std::nullopt;
  }
  // Whether the mark is, or will be, more than the score of the checks.
  bool has_other_parts() const {
    return reckoning.mark.parts.size() > 1 || !reckoning.mark.reason.empty() ||
           !reckoning.mark.comments.empty() || !score();
  }
  std::string status() const;
};

// All that can be known before any work is graded. Throws InputError.
std::vector<Standing> make_standings(std::vector<Student> students, const Rubric& rubric);

// Those whose work has to be graded, among them any other attempt that may turn out the best.
std::vector<Standing*> to_be_graded(std::vector<Standing>& standings, const Rubric& rubric);

// Works out each mark, once the summaries are in, and tells of all that a person should look at.
void reckon_marks(std::vector<Standing>& standings, const Rubric& rubric, Notices& notices);

}  // namespace buddylab
