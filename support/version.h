#pragma once

#include <string_view>

namespace buddylab {

// The version of buddylab, such as "1.0.0".
std::string_view version();

}  // namespace buddylab
