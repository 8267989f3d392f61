#pragma once

#include <string>
#include <vector>

#include "tools/grader/result.h"
#include "tools/report/findings.h"

namespace buddylab {

// The part of one result that the class reports need. Only this is kept in memory for the whole
// class.
struct ResultSummary {
  struct Mistake {
    std::string cause;
    std::string title;
    std::string sentence;
    std::string calls;  // The reproducer on one line, if it is short.
    double marks_lost = 0;
  };

  Status status = Status::kGraded;
  std::string reason;  // Why the submission was not graded.
  std::vector<std::string> doubts;
  double score = 0;
  std::vector<GroupMarks> groups;
  std::vector<Verdict> verdicts;  // In the order of the course's checks.
  std::vector<Mistake> mistakes;
  std::vector<Measure> measures;

  // A fault of the grader, or a choice of files that only a person can make, gives no score.
  bool has_score() const {
    return status == Status::kGraded || (status == Status::kBuildFailed && doubts.empty());
  }
};

ResultSummary summarise(const Result& result);

}  // namespace buddylab
