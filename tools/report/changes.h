#pragma once

#include "tools/grader/result.h"

namespace buddylab {

// What was mended between two results of one assignment, and what is new. Both should have been
// through disclose(), unless the reader may see everything.
Changes changes_since(const Result& earlier, const Result& now);

}  // namespace buddylab
