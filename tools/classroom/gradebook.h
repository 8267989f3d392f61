#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/classroom/sheet.h"

namespace buddylab {

// What the instructor says about the file. What is left empty is found from the file itself.
struct GradebookOptions {
  std::string id_column;
  std::string grade_column;
  std::string code_page;  // For a file that is not Unicode.
};

// A gradebook that the instructor exported from a course platform as CSV, in which one column is to
// be filled with grades.
class Gradebook {
 public:
  // Throws InputError if it is not clear which columns are meant.
  Gradebook(std::string_view bytes, const std::string& source, const GradebookOptions& options,
            const std::string& assignment);

  // The name of the student with this id, or nullopt if the gradebook does not list one.
  std::optional<std::string> name_of(const std::string& id) const;
  // Writes a grade, scaled to the column's own maximum if it has one. With no `score`, the cell
  // stays as it is. Returns false if the gradebook lacks the student.
  bool enter(const std::string& id, std::optional<double> score, double max_score);
  // The students in the gradebook for whom enter() has not been called, as "name (id)".
  std::vector<std::string> absent() const;

  std::string column_name() const { return sheet_.get(header_row_, grade_column_); }
  // The code page that the file was read in. Empty if the file is Unicode.
  const std::string& code_page() const { return sheet_.code_page(); }
  std::optional<double> out_of() const { return out_of_; }
  // How many cells held another grade before.
  std::size_t replaced() const { return replaced_; }
  std::string bytes() const { return sheet_.bytes(); }

 private:
  struct Person {
    std::size_t row;
    std::string id;
    std::string name;
    bool entered = false;

    bool is(const std::string& student) const;
  };

  void find_columns(const std::string& source, const GradebookOptions& options,
                    const std::string& assignment);
  std::optional<std::size_t> column_called(std::size_t row, std::string_view name) const;
  void find_maximum(const std::string& source);
  bool is_blank(std::size_t column) const;
  bool uses_decimal_comma() const;

  Sheet sheet_;
  std::size_t header_row_ = 0;
  std::size_t id_column_ = 0;
  std::size_t grade_column_ = 0;
  std::optional<double> out_of_;
  std::size_t replaced_ = 0;
  bool decimal_comma_ = false;
  std::vector<Person> people_;
};

}  // namespace buddylab
