#pragma once

#include <array>
#include <string>
#include <string_view>

#include "tools/compare/measure.h"

namespace buddylab {

// One figure of a Measurement, as every format shows it.
struct Column {
  enum class Unit { kBytes, kShare, kCount, kNanoseconds };

  std::string_view key;  // For CSV and JSON.
  std::string_view heading;
  std::string_view meaning;
  Unit unit;
  double (*value)(const Measurement&);

  // The figure with its unit, as it is shown to people.
  std::string display(const Measurement& result) const;
};

extern const std::array<Column, 8> kColumns;

// Describes the trace of a comparison, such as "607 calls, init 18 4".
std::string summarise(const Comparison& comparison);

}  // namespace buddylab
