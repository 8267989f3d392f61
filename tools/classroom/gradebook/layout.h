#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/classroom/download/upload.h"
#include "tools/classroom/gradebook/sheet.h"

namespace buddylab {

// What the instructor says about a gradebook. What is left empty is found from the file itself.
struct GradebookOptions {
  std::string id_column;
  std::string grade_column;
  std::string comment_column;
  std::string code_page;  // For a file that is not Unicode.
  std::string out_of;
  std::vector<std::string> blank_words;  // Cells that say one of these count as empty.
};

// Which platform a gradebook comes from, and where things are in it.
struct GradebookLayout {
  Platform platform = Platform::kPlain;
  std::size_t header_row = 0;
  std::size_t id_column = 0;
  std::vector<std::size_t> other_id_columns;
  std::vector<std::size_t> name_columns;
  std::vector<std::size_t> student_rows;
  std::string id_label;  // What comes before the number in each of Moodle's ids: "Participant ".

  std::size_t grade_column = 0;
  std::optional<std::size_t> comment_column;
  std::optional<std::size_t> comment_format_column;
  // Those that the platform's import would post, so putting back what they held at the export.
  std::vector<std::size_t> columns_to_leave_out;
};

// Throws InputError if it is not clear which columns are meant. `assignment` helps to choose among
// the columns of several assignments.
GradebookLayout find_layout(const Sheet& sheet, const std::string& source,
                            const GradebookOptions& options, const std::string& assignment);

}  // namespace buddylab
