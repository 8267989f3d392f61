#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace buddylab {

// Any bytes as the text of an HTML or XML element or attribute.
std::string escape_markup(std::string_view bytes);

// A whole page that loads nothing from elsewhere, in the house style (page.css). `body` is HTML.
std::string html_page(std::string_view title, std::string_view body, std::string_view style = {},
                      std::string_view script = {});

// Any bytes as a cell that a spreadsheet shows as text, never as a formula.
std::string inert_cell(std::string_view bytes);

// A cell, quoted if it has to be.
std::string quote_csv(std::string_view cell, char separator = ',');

// A line of CSV, of inert cells.
std::string csv_row(const std::vector<std::string>& cells);

}  // namespace buddylab
