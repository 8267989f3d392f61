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
// the rubric apart from its weights and late policy, the compiler and the grader itself.
class ResultCache {
 public:
  ResultCache(std::string folder, const Course& course, const GradeOptions& options,
              const Sandbox& sandbox);

  std::string key_for(const Submission& submission) const;
  // Returns the stored result, scored again with the course's current weights, or nullopt if there
  // is none.
  std::optional<Result> find(const std::string& key) const;
  void store(const std::string& key, const Result& result) const;

 private:
  std::string folder_;
  const Course& course_;
  std::string course_digest_;  // The digest of everything in a key but the submission.
};

}  // namespace buddylab
