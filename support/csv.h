#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace buddylab {

// Any bytes as a cell that a spreadsheet shows as text, never as a formula.
std::string as_text_cell(std::string_view bytes);

// A cell, quoted if it has to be.
std::string quote_csv(std::string_view cell, char separator = ',');

// A line of CSV, of cells that have been through as_text_cell().
std::string csv_row(const std::vector<std::string>& cells);

}  // namespace buddylab
