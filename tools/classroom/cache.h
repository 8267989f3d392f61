#pragma once

#include <optional>
#include <string>

#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/submission.h"

namespace buddylab {

// Results, filed under a digest of all that they depend on: the submission, the suite, the rubric
// less its weights, the compiler and the grader itself.
class ResultCache {
 public:
  ResultCache(std::string folder, const Course& course, const GradeOptions& options,
              const Sandbox& sandbox);

  std::string key_for(const Submission& submission) const;
  // With the course's present weights.
  std::optional<Result> find(const std::string& key) const;
  void store(const std::string& key, const Result& result) const;

 private:
  std::string folder_;
  const Course& course_;
  std::string setting_;
};

// SHA-256 in hexadecimal.
std::string digest(std::string_view bytes);

}  // namespace buddylab
