#pragma once

#include <optional>
#include <string_view>

namespace buddylab {

// A number as a spreadsheet wrote it, in any locale.
struct WrittenNumber {
  double value = 0;
  char decimal_mark = 0;  // '.' or ',', if the text shows which it uses, and otherwise 0.
  // "1,250" is 1.25 in some locales, and this in the others.
  std::optional<double> as_thousands;
};

// Reads a number such as "8.5", "-3", "8,50", "1.000,00" or "1 000". Returns nullopt for all else.
std::optional<WrittenNumber> read_number(std::string_view text);

}  // namespace buddylab
