#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/classroom/gradebook/sheet.h"
#include "tools/grader/rubric/final_mark.h"
#include "tools/grader/rubric/moment.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

// One row of the spreadsheet of marks that people give. Its columns are in docs/instructors.md.
struct MarksRow {
  std::string place;   // Such as "marks.csv: row 5 (id 101)", for messages.
  std::string source;  // The file.
  std::string id;
  std::string name;
  GivenMarks given;
  std::optional<double> days_late;
  std::optional<double> extension_days;
  std::string extension_until;  // See parse_extension().
  std::optional<double> grace_days_left;
  std::string comment;  // See comments.h.
  std::string team;
  std::string gradebook_id;
  bool is_blank = true;  // It has nothing but an id and a name.

  bool has_extension() const { return extension_days > 0.0 || !extension_until.empty(); }
};

struct MarksFile {
  std::vector<MarksRow> rows;
  // The headings of the columns that have text in them, but were passed over. A heading that starts
  // with # asks for that, and is left out.
  std::vector<std::string> unread_columns;
};

// Throws InputError, which names every row that has a bad value.
MarksFile read_marks_file(std::string_view bytes, const std::string& source, const Rubric& rubric,
                          const std::string& code_page = "");

// The end of an extension, from "2026-06-15 17:00". A date alone includes the whole of its day.
std::optional<Moment> parse_extension(const std::string& text);

// Adds to `row` what `other` says of the same student. If the two disagree, it returns about what.
std::string join_rows(MarksRow& row, const MarksRow& other, const Rubric& rubric);

// A marks file with these rows, and with the columns that the rubric has a use for.
std::string format_marks_file(const std::vector<MarksRow>& rows, const Rubric& rubric);

// Adds the id and the name of each of `rows` to a marks file, and changes no byte of what it has.
std::string with_rows_added(std::string_view bytes, const std::vector<MarksRow>& rows,
                            const std::string& code_page);

}  // namespace buddylab
