#pragma once

#include <optional>
#include <string>

#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/find/submission.h"

namespace buddylab {

// Stores results on disk, so that grading a class again skips the submissions that have not
// changed. The key is a digest of everything that a result depends on: the submission, the suite,
// the rubric apart from its weights, withdrawals and late policy, the compiler and the grader
// itself.
class ResultCache {
 public:
  ResultCache(std::string folder, const Course& course, const GradeOptions& options,
              const Sandbox& sandbox);

  const std::string& folder() const { return folder_; }
  // All that a key depends on besides the submission, by a name such as "toolchain".
  const Files& conditions() const { return conditions_; }

  std::string key_for(const Submission& submission) const;
  bool has(const std::string& key) const;
  // Returns the stored result, scored again with the course's current weights, or nullopt if there
  // is none.
  std::optional<Result> find(const std::string& key) const;
  void store(const std::string& key, const Result& result) const;

 private:
  std::string path_of(const std::string& key) const { return folder_ + "/" + key + ".json"; }

  std::string folder_;
  Files conditions_;
  const Course& course_;
  std::string course_digest_;  // Of the conditions.
};

}  // namespace buddylab
