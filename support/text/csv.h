#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace buddylab {

// Makes a cell that a spreadsheet shows as text and never runs as a formula, whatever the bytes.
std::string as_text_cell(std::string_view bytes);

// A column's heading, in the form in which headings are compared: "Days late" is "days_late".
std::string column_key(std::string_view heading);

// Quotes a cell if it holds a separator, a quote or a line break.
std::string quote_csv(std::string_view cell, char separator = ',');

// Makes a line of CSV. Each cell is passed through as_text_cell() and quote_csv().
std::string csv_row(const std::vector<std::string>& cells);

}  // namespace buddylab
