#pragma once

#include <string>
#include <vector>

#include "tools/classroom/download.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"

namespace buddylab {

// The part of one student's result that the class reports need. Only this is kept in memory for the
// whole class.
struct StudentSummary {
  struct Mistake {
    std::string cause;
    std::string sentence;
    std::string calls;  // The reproducer on one line, if it is short.
  };

  std::string id;
  std::string name;
  bool late = false;
  std::string page;  // The name of the student's report files, without the extension.
  Status status = Status::kGraded;
  std::string reason;  // Why the submission was not graded.
  double score = 0;
  double max_score = 0;
  std::vector<GroupMarks> groups;
  std::vector<Verdict> verdicts;  // In the order of the course's checks.
  std::vector<Mistake> mistakes;
  // Whether the rubric hides details from the student, so that staff get a separate, full page.
  bool has_staff_page = false;
};

StudentSummary summarise(const Student& student, const Result& result);

std::string render_grades_csv(const std::vector<StudentSummary>& summaries);
}  // namespace buddylab
