#pragma once

#include <string>
#include <string_view>

namespace buddylab {

// clang, which some courses use, accepts `static const int n = 8;` as the size of a global array,
// and gcc does not. This writes the value in place of each such size. Lines keep their numbers.
std::string with_constant_bounds(std::string_view text);

}  // namespace buddylab
