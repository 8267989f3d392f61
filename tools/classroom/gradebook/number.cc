#include "tools/classroom/gradebook/number.h"

#include <algorithm>
#include <charconv>
#include <string>

#include "support/text/pattern.h"

namespace buddylab {
namespace {

double value_of(const std::string& sign, std::string whole, const std::string& fraction) {
  std::erase_if(whole, [](char c) { return c < '0' || c > '9'; });
  const std::string digits = "0" + whole + "." + fraction + "0";
  double value = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return sign.empty() || sign == "+" ? value : -value;
}

}  // namespace

std::optional<WrittenNumber> read_number(std::string_view text) {
  static const Pattern plain("([-+]|\u2212)?(?=[.,]?\\d)(\\d{0,18})(?:([.,])(\\d+))?");
  static const Pattern grouped(
      "([-+]|\u2212)?([1-9]\\d{0,2}([., "
      "']|\u202F|\u2019)\\d{3}(?:\\3\\d{3}){0,4})(?:(?!\\3)([.,])(\\d+))?");
  std::optional<WrittenNumber> number;
  if (const auto parts = grouped.match(text)) {
    const char separator = (*parts)[3][0];
    number = {value_of((*parts)[1], (*parts)[2], (*parts)[5]), separator == '.'   ? ','
                                                               : separator == ',' ? '.'
                                                                                  : (*parts)[4][0]};
  }
  const auto parts = plain.match(text);
  if (!parts) return number;
  const double value = value_of((*parts)[1], (*parts)[2], (*parts)[4]);
  return number ? WrittenNumber{value, 0, number->value} : WrittenNumber{value, (*parts)[3][0]};
}

}  // namespace buddylab
