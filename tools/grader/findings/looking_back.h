#pragma once

#include "tools/grader/findings/failure.h"

// What a recording of a failure's calls adds to its explanation.
namespace buddylab {

// Draws the heap, looks for the write behind the failure, and asks the submission's own checker.
void look_back(Failure& failure);

// Once all of a failure's lines have been found, this puts those of its trail among them.
void lead_with_trail(Failure& failure);

}  // namespace buddylab
