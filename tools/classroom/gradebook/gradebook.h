#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "tools/classroom/download/upload.h"
#include "tools/classroom/gradebook/layout.h"
#include "tools/classroom/gradebook/scale.h"
#include "tools/classroom/gradebook/sheet.h"

namespace buddylab {

// A student's row in a gradebook.
struct Person {
  std::size_t row;
  std::string id;  // Without Moodle's "Participant " or Brightspace's "#".
  std::vector<std::string> other_ids;
  std::string name;    // Empty if the gradebook has none.
  std::string team;    // In a Moodle worksheet.
  std::string status;  // Likewise.
};

// A gradebook that the instructor exported from a course platform as CSV, in which one column is to
// be filled with marks.
class Gradebook {
 public:
  // Throws InputError if it is not clear which column is meant, or what it takes.
  Gradebook(std::string_view bytes, const std::string& source, const GradebookOptions& options,
            const std::string& assignment);

  Platform platform() const { return layout_.platform; }
  // Whether this is a Moodle worksheet in another language than English.
  bool is_translated_worksheet() const {
    return platform() == Platform::kMoodle && !sheet_.find(layout_.header_row, "Identifier");
  }
  // Whether this is the word for a participant in a Moodle worksheet's language. An anonymous
  // download has that in place of each name.
  bool is_word_for_participant(const std::string& name) const;
  const std::vector<Person>& people() const { return people_; }
  std::set<std::string> ids() const;
  // Finds the teams in a Moodle worksheet whose headings are not English: its column of teams is
  // the one that holds most of these names, which are those in the download.
  void find_teams(const std::vector<std::string>& names);

  // Why this person's mark must not be written, or an empty string.
  std::string obstacle_for(const Person& person) const;
  // The text of this person's mark.
  std::string cell_of(const Person& person) const {
    return sheet_.get(person.row, layout_.grade_column);
  }
  // Writes a mark, scaled to the column's own maximum if it has one. Returns whether that took the
  // place of a different mark.
  bool enter(const Person& person, double score, double max_score);
  // Adds to the person's comment, if there is a column for that. What people wrote there stays, and
  // what an earlier run wrote goes.
  void comment(const Person& person, const std::string& text);

  std::string column_name() const { return sheet_.get(layout_.header_row, layout_.grade_column); }
  // The code page that the file was read in. Empty if the file is Unicode.
  const std::string& code_page() const { return sheet_.code_page(); }
  std::optional<double> out_of() const { return scale_.out_of; }
  // The file to import. It has no other assignment's column, since an import would post that too.
  std::string bytes() const;

 private:
  std::string cell_under(std::string_view heading, std::size_t row) const;
  Person read_person(std::size_t row) const;

  Sheet sheet_;
  GradebookLayout layout_;
  Scale scale_;
  std::vector<std::string> blank_words_;
  std::vector<Person> people_;
};

}  // namespace buddylab
