#pragma once

#include <span>
#include <string>

#include "tools/compare/measure.h"

namespace buddylab {

std::string comparison_table(std::span<const Comparison> comparisons);
std::string comparison_csv(std::span<const Comparison> comparisons);
std::string comparison_json(std::span<const Comparison> comparisons);
// Renders one self-contained page, which uses no scripts.
std::string comparison_html(std::span<const Comparison> comparisons);

}  // namespace buddylab
