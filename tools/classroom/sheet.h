#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "golden/text.h"

namespace buddylab {

// A CSV file as a spreadsheet saved it. Written out again, every byte that was not set is the same.
class Sheet {
 public:
  // Finds the encoding and the separator. Throws InputError.
  Sheet(std::string_view bytes, const std::string& source);

  std::size_t rows() const { return rows_.size(); }
  std::size_t columns(std::size_t row) const { return rows_[row].cells.size(); }
  char separator() const { return separator_; }

  // Unquoted and trimmed; empty past the end of a row.
  std::string get(std::size_t row, std::size_t column) const;
  void set(std::size_t row, std::size_t column, std::string_view text);

  std::string bytes() const;

 private:
  struct Row {
    std::vector<std::string> cells;  // As they stand in the file.
    std::string ending;
  };

  static std::vector<Row> split(std::string_view text, char separator);

  Encoding encoding_;
  bool marked_;  // It starts with a byte-order mark.
  char separator_ = ',';
  std::vector<Row> rows_;
};

}  // namespace buddylab
