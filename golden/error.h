#pragma once

#include <stdexcept>

namespace buddylab {

// Input that cannot be used, with a message that names the cause. Any other exception is a fault of
// buddylab or of the machine.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A submission that cannot be built, through its own fault.
class BuildError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace buddylab
