#pragma once

#include <map>
#include <string>
#include <vector>

#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "tools/classroom/classroom.h"
#include "tools/classroom/standing.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {

// The results of a class. They wait on disk, so that a class of any size takes little memory.
class GradedWork {
 public:
  // Grades each work once, unless the cache has its result, and gives each standing its summary.
  // Each is graded in a process of its own, so that even a fault of the grader costs only one mark.
  GradedWork(const Course& course, const Sandbox& sandbox, const ClassRequest& request,
             const std::vector<Standing*>& standings);

  // In full, with the student's final mark if that is more than the score.
  Result result_of(const Standing& standing) const;
  const Files& code_of(const Standing& standing) const {
    return code_[standing.work];
  }  // See own_code_of().
  // Such as "3 of 4 results reused from the cache."
  std::string describe_reuse() const;

 private:
  TempFolder folder_;
  std::map<std::size_t, Result> without_room_;  // Those that the disk had no room for.
  std::vector<Files> code_;
  std::size_t reused_ = 0;
  std::size_t graded_on_cluster_ = 0;
};

}  // namespace buddylab
