#pragma once

#include <string>

namespace buddylab {

// How a run of an allocator came to its end.
struct Ending {
  enum class Kind {
    kComplete,  // Every call returned. In all the other cases, one did not.
    // Each call kept to its time limit, but together they took too long to wait for. That is no
    // fault, but neither is it a pass: only the steps that were run can be judged.
    kCutShort,
    kCrashed,
    kExited,
    kTimedOut,
    kFlooded,  // It printed more than the limit.
  };

  Kind kind = Kind::kComplete;
  int signal = 0;  // The signal that caused a crash, if one did.

  // For reports only: what the call did instead of returning, such as "called exit(0)".
  std::string description;
  int status = 0;  // What was passed to exit, if that was called.

  // The "file:line" of the loop that a call did not get out of, if that is known.
  std::string loop;

  bool is_complete() const { return kind == Kind::kComplete; }
};

}  // namespace buddylab
