#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/text/encoding.h"

namespace buddylab {

// A CSV file as a spreadsheet saved it. When it is written out again, every byte outside the cells
// that were set is unchanged.
class Sheet {
 public:
  // Finds the encoding and the separator. If the file is not Unicode, it is read in `code_page`, or
  // else in the one that it seems to be in. Throws InputError.
  Sheet(std::string_view bytes, const std::string& source, const std::string& code_page = "");

  std::size_t rows() const { return rows_.size(); }
  std::size_t columns(std::size_t row) const { return rows_[row].cells.size(); }
  char separator() const { return separator_; }
  // The code page that the file was read in. Empty if the file is Unicode.
  const std::string& code_page() const { return code_page_; }

  // Returns a cell in UTF-8, unquoted and trimmed. A cell past the end of its row is empty.
  std::string get(std::size_t row, std::size_t column) const;
  // The first column of a row whose cell is `heading`, in any letter case.
  std::optional<std::size_t> find(std::size_t row, std::string_view heading) const;
  // Whether a row has text beyond its first `count` cells.
  bool is_wider_than(std::size_t row, std::size_t count) const;

  void set(std::size_t row, std::size_t column, std::string_view text);
  // Adds a row of `count` empty cells, and returns its index.
  std::size_t add_row(std::size_t count);

  // Takes a column out of every row from `first_row` on.
  void erase_column(std::size_t column, std::size_t first_row);

  std::string bytes() const;

 private:
  struct Row {
    std::vector<std::string> cells;  // With their quotes and spaces.
    std::string ending;
    bool has_open_quote = false;
  };

  static std::vector<Row> split(std::string_view text, char separator);

  // Unicode is held as UTF-8. Text in a code page is held as it is, and only what get() returns is
  // converted, so that no byte changes even if the code page was guessed wrongly.
  Encoding encoding_;
  std::string code_page_;
  bool has_byte_order_mark_ = false;
  char separator_ = ',';
  std::vector<Row> rows_;
};

}  // namespace buddylab
