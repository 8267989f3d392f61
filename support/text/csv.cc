#include "support/text/csv.h"

#include <algorithm>

#include "support/text/text.h"

namespace buddylab {

std::string as_text_cell(std::string_view bytes) {
  const std::string text = printable(bytes);
  const bool is_negative_number =
      text.size() > 1 && text.find_last_not_of("0123456789.") == 0 && text[0] == '-';
  const bool formula =
      (trim(text).find_first_of("=+-@") == 0 && !is_negative_number) || text.starts_with('\t');
  return formula ? "'" + text : text;
}

std::string column_key(std::string_view heading) {
  std::string key = lower(trim(heading));
  std::ranges::replace_if(key, [](char c) { return c == ' ' || c == '-'; }, '_');
  return key;
}

std::string quote_csv(std::string_view cell, char separator) {
  if (cell.find_first_of(std::string("\"\r\n;\t") + separator) == std::string_view::npos) {
    return std::string(cell);
  }
  std::string quoted = "\"";
  for (const char c : cell) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string csv_row(const std::vector<std::string>& cells) {
  std::vector<std::string> quoted;
  quoted.reserve(cells.size());
  for (const std::string& cell : cells) quoted.push_back(quote_csv(as_text_cell(cell)));
  return join(quoted, ",") + "\n";
}

}  // namespace buddylab
