#include "tools/report/markup.h"

#include <fmt/core.h>

#include "golden/text.h"
#include "tools/report/assets.h"

namespace buddylab {

std::string escape_markup(std::string_view bytes) {
  std::string text;
  for (const char c : printable(bytes)) {
    switch (c) {
      case '&':
        text += "&amp;";
        break;
      case '<':
        text += "&lt;";
        break;
      case '>':
        text += "&gt;";
        break;
      case '"':
        text += "&quot;";
        break;
      case '\'':
        text += "&#39;";
        break;
      default:
        text += c;
    }
  }
  return text;
}

std::string html_page(std::string_view title, std::string_view body, std::string_view style,
                      std::string_view script) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{}</title>
<style>
{}{}</style>
</head>
<body>
<main>
{}</main>
{}</body>
</html>
)",
                     escape_markup(title), report_assets().at("page.css"), style, body,
                     script.empty() ? "" : fmt::format("<script>\n{}</script>\n", script));
}

std::string inert_cell(std::string_view bytes) {
  const std::string text = printable(bytes);
  const bool formula = trim(text).find_first_of("=+-@") == 0 || text.starts_with('\t');
  return formula ? "'" + text : text;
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
  for (const std::string& cell : cells) quoted.push_back(quote_csv(inert_cell(cell)));
  return join(quoted, ",") + "\n";
}

}  // namespace buddylab
