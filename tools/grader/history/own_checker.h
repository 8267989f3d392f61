#pragma once

#include <string>

#include "tools/grader/findings/failure.h"
#include "tools/grader/history/recording.h"

namespace buddylab {

// If the submission has a function that checks its heap, such as mm_checkheap, this makes the calls
// of `failure` again with that function called after each. It returns a sentence that names the
// first call after which the function objects, or an empty string. `plain` is the recording of the
// same calls without it.
//
// Such functions keep no one convention. So to object is to stop the program, or else to return or
// print something where it did otherwise on the fresh heap.
std::string ask_own_checker(const Failure& failure, const Recording& plain);

}  // namespace buddylab
