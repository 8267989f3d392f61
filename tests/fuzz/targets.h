#pragma once

#include <string_view>

// Each takes any bytes, and throws std::logic_error if a promise about them is broken.
namespace buddylab {

void fuzz_trace(std::string_view bytes);
void fuzz_records(std::string_view bytes);
void fuzz_text(std::string_view bytes);

}  // namespace buddylab
