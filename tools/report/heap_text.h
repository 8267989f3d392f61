#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "tools/grader/heap_picture.h"

namespace buddylab {

// The short form of a picture: a heading, and then at most `most_rows` rows of the memory around
// the word that the finding is about. It is empty if there is no such word.
std::vector<std::string> memory_rows(const HeapPicture& picture, std::size_t most_rows);

}  // namespace buddylab
