#pragma once

#include <string>
#include <vector>

#include "tools/classroom/download.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"

namespace buddylab {

// What the class reports need of one student's result, which is itself let go.
struct StudentSummary {
  struct Mistake {
    std::string cause;
    std::string sentence;
    std::string calls;  // The reproducer on one line, if it is short.
  };

  std::string id;
  std::string name;
  bool late = false;
  std::string page;  // The name of their files, less the extension.
  Status status = Status::kGraded;
  std::string reason;  // Why they were not graded.
  double score = 0;
  double max_score = 0;
  std::vector<GroupMarks> groups;
  std::vector<Verdict> verdicts;  // In the order of the course's checks.
  std::vector<Mistake> mistakes;
  bool has_staff_page = false;  // The rubric keeps something from their own page.
};

StudentSummary summarise(const Student& student, const Result& result);

std::string render_grades_csv(const std::vector<StudentSummary>& rows);
}  // namespace buddylab
