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

  // With its unit, for people.
  std::string display(const Measurement& result) const;
};

extern const std::array<Column, 8> kColumns;

// Such as "607 calls, init 18 4".
std::string summarise(const Comparison& comparison);

}  // namespace buddylab
