#pragma once

#include <stdexcept>

namespace buddylab {

// A submission that cannot be built, through its own fault. The message is shown to the student.
class BuildError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// It is not clear which of a submission's files are the work, so a person has to choose.
class AmbiguousSubmission : public BuildError {
 public:
  using BuildError::BuildError;
};

}  // namespace buddylab
