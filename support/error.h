#pragma once

#include <stdexcept>

namespace buddylab {

// Input that cannot be used, with a message that names the cause. Any other exception is a fault of
// buddylab or of the machine.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A file that has gone, or that this machine or this user cannot read or write. That says nothing
// of what a student put in it.
class AccessError : public InputError {
 public:
  using InputError::InputError;
};

// A mistake in an assignment's own files, which comes to light only when they are built. Like an
// AccessError, it is never the student's fault.
class SuiteError : public AccessError {
 public:
  using AccessError::AccessError;
};

}  // namespace buddylab
