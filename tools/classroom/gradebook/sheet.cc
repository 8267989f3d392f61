#include "tools/classroom/gradebook/sheet.h"

#include <algorithm>
#include <map>

#include "support/error.h"
#include "support/text/code_page.h"
#include "support/text/csv.h"
#include "support/text/encoding.h"
#include "support/text/text.h"

namespace buddylab {

Sheet::Sheet(std::string_view bytes, const std::string& source, const std::string& code_page)
    : encoding_(detect_encoding(bytes)) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(source + ": this is a workbook; save it as CSV");
  }
  if (!code_page.empty() && !is_known_encoding(code_page)) {
    throw InputError("--encoding: there is no encoding called \"" + code_page +
                     "\"; `iconv --list` has the names");
  }
  if (encoding_ == Encoding::kWindows1252) {
    code_page_ = code_page.empty() ? guess_code_page(bytes) : code_page;
    // With kUtf8, to_utf8() and from_utf8() leave the bytes unchanged.
    encoding_ = Encoding::kUtf8;
  }
  has_byte_order_mark_ = bytes.starts_with(from_utf8("", encoding_));
  const std::string text = to_utf8(bytes, encoding_);
  // The separator is the one that gives the most rows the same, large, number of cells.
  std::size_t best = 0;
  for (const char separator : {'\t', ';', ',', '|'}) {
    std::vector<Row> rows = split(text, separator);
    std::map<std::size_t, std::size_t> widths;
    for (const Row& row : rows) ++widths[row.cells.size()];
    for (const auto& [width, count] : widths) {
      if (width < 2 || count * count * width <= best) continue;
      best = count * count * width;
      separator_ = separator;
    }
  }
  rows_ = split(text, separator_);
  if (best == 0)
    throw InputError(source +
                     ": this is not a table; no comma, semicolon or tab separates its cells");
  if (rows_.back().has_open_quote)
    throw InputError(source + ": row " + std::to_string(rows_.size()) +
                     " has a quotation mark that is never closed");
}

std::vector<Sheet::Row> Sheet::split(std::string_view text, char separator) {
  std::vector<Row> rows;
  for (std::size_t at = 0; at < text.size();) {
    Row& row = rows.emplace_back();
    for (;; ++at) {
      const std::size_t start = at;
      const std::size_t first = std::min(text.find_first_not_of(' ', at), text.size() - 1);
      if (first >= at && text[first] == '"') {
        // Skip the quoted part. An escaped quote ("") is read as one quoted part ending and
        // another starting.
        for (at = first; at < text.size() && text[at] == '"';) {
          row.has_open_quote = text.find('"', at + 1) == std::string_view::npos;
          at = std::min(text.find('"', at + 1), text.size() - 1) + 1;
        }
      }
      at = std::min(text.find_first_of(std::string{separator, '\r', '\n'}, at), text.size());
      row.cells.emplace_back(text.substr(start, at - start));
      if (at == text.size() || text[at] != separator) break;
    }
    row.ending = text.substr(at, text.substr(at).starts_with("\r\n") ? 2 : 1);
    at += row.ending.size();
  }
  return rows;
}

std::string Sheet::get(std::size_t row, std::size_t column) const {
  if (column >= columns(row)) return "";
  const std::string& stored = rows_[row].cells[column];
  const std::string decoded = code_page_.empty() ? stored : code_page_to_utf8(stored, code_page_);
  const std::string_view cell = trim(decoded);
  std::string text;
  const bool quoted = cell.size() >= 2 && cell.starts_with('"') && cell.ends_with('"');
  for (std::size_t i = quoted ? 1 : 0; i + (quoted ? 1 : 0) < cell.size(); ++i) {
    const bool no_break_space = cell.substr(i).starts_with("\u00A0");
    text += no_break_space ? ' ' : cell[i];
    if (no_break_space || (quoted && cell[i] == '"')) ++i;
  }
  return std::string(trim(text));
}

void Sheet::set(std::size_t row, std::size_t column, std::string_view text) {
  std::vector<std::string>& cells = rows_[row].cells;
  cells.resize(std::max(cells.size(), column + 1));
  cells[column] = quote_csv(
      code_page_.empty() ? std::string(text) : utf8_to_code_page(text, code_page_), separator_);
}

std::optional<std::size_t> Sheet::find(std::size_t row, std::string_view heading) const {
  for (std::size_t column = 0; column < columns(row); ++column) {
    if (lower(get(row, column)) == lower(trim(heading))) return column;
  }
  return std::nullopt;
}

bool Sheet::is_wider_than(std::size_t row, std::size_t count) const {
  while (count < columns(row) && get(row, count).empty()) ++count;
  return count < columns(row);
}

std::size_t Sheet::add_row(std::size_t count) {
  const std::string ending = rows_[0].ending.empty() ? "\n" : rows_[0].ending;
  if (rows_.back().ending.empty()) rows_.back().ending = ending;
  rows_.push_back({std::vector<std::string>(count), ending});
  return rows_.size() - 1;
}

void Sheet::erase_column(std::size_t column, std::size_t first_row) {
  for (std::size_t row = first_row; row < rows(); ++row) {
    std::vector<std::string>& cells = rows_[row].cells;
    if (column < cells.size()) cells.erase(cells.begin() + static_cast<std::ptrdiff_t>(column));
  }
}

std::string Sheet::bytes() const {
  std::string text;
  for (const Row& row : rows_) text += join(row.cells, std::string(1, separator_)) + row.ending;
  return from_utf8(text, encoding_)
      .substr(has_byte_order_mark_ ? 0 : from_utf8("", encoding_).size());
}

}  // namespace buddylab
