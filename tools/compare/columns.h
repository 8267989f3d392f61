#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "tools/compare/measure.h"

namespace buddylab {

// One figure of a Measurement, as every format shows it.
struct Column {
  enum class Unit { kBytes, kShare, kCount, kNanoseconds };
  enum class Better { kLower, kHigher, kNeither };

  std::string_view key;  // For CSV and JSON.
  std::string_view heading;
  std::string_view meaning;
  Unit unit;
  Better better;
  double (*value)(const Measurement&);

  // The figure with its unit, as it is shown to people.
  std::string display(const Measurement& result) const;
  // Whether no other result is better, as they are shown, and some other is worse. A variant that
  // failed more requests did less work, so it is not the best at anything.
  bool is_best(const Measurement& result, const std::vector<Measurement>& results) const;
};

extern const std::array<Column, 8> kColumns;

// Describes the trace of a comparison, such as "607 calls, init 18 4".
std::string summarise(const Comparison& comparison);

}  // namespace buddylab
