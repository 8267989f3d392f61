#pragma once

#include <stdexcept>

namespace buddylab {

// A submission that cannot be built, through its own fault. The message is shown to the student.
class BuildError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace buddylab
