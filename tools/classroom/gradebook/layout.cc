#include "tools/classroom/gradebook/layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <set>

#include "support/error.h"
#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/classroom/download/upload.h"
#include "tools/classroom/gradebook/number.h"
#include "tools/classroom/gradebook/sheet.h"

namespace buddylab {
namespace {

// The headings of ids, those that a platform's import matches by first.
constexpr std::string_view kMainIds[] = {"Identifier", "OrgDefinedId", "ID", "Username"};
constexpr std::string_view kOtherIds[] = {"ID",          "Username",     "OrgDefinedId",
                                          "SIS User ID", "SIS Login ID", "Student ID",
                                          "ID number",   "Email",        "Email address"};

// Other columns that say who a student is, or that an import needs.
constexpr std::string_view kAboutStudents[] = {
    "Section",    "Integration ID", "Root Account", "Last Name",
    "First Name", "Last Access",    "Availability", "End-of-Line Indicator"};

// The title, in lower case, in the heading of an assignment's column, in a platform's gradebook.
std::optional<std::string> title_of(const std::string& heading, Platform platform) {
  static const Pattern canvas(R"((.*?) ?\(\d+\))");
  static const Pattern blackboard(R"((.*?) ?\[[^\[\]]*\] ?\|\d+)");
  static const Pattern brightspace(R"((.*?) (?:points grade|grade symbol)(?: <.*>)?)");
  const auto parts = (platform == Platform::kCanvas       ? canvas
                      : platform == Platform::kBlackboard ? blackboard
                                                          : brightspace)
                         .match(lower(heading));
  // Blackboard says "up to" of a column that it calculates.
  if (!parts ||
      (platform == Platform::kBlackboard && heading.find(": up to ") != std::string::npos))
    return std::nullopt;
  return (*parts)[1];
}

// The words of a title in lower case, less those that any programming assignment's may have. So
// "lab 3: buddy allocator" gives just what "buddy" does, and "find a study buddy" does not.
std::vector<std::string> telling_words(const std::string& title) {
  static const Pattern common(
      R"((a|p|hw|pa|lab|pset|project|assignment|homework|coursework|memory|allocator|system|the)?\d*)");
  std::string spaced = title;
  std::ranges::replace_if(
      spaced, [](unsigned char c) { return c < 128 && std::isalnum(c) == 0; }, '\n');
  std::vector<std::string> words;
  for (const std::string_view word : split_lines(spaced)) {
    if (!common.match(word)) words.emplace_back(word);
  }
  return words;
}

class LayoutFinder {
 public:
  LayoutFinder(const Sheet& sheet, const std::string& source, const GradebookOptions& options)
      : sheet_(sheet), source_(source), options_(options) {}

  GradebookLayout find(const std::string& assignment) {
    find_ids();
    recognise_platform();
    find_grade_column(lower(assignment));
    find_names();
    layout_.comment_column = !options_.comment_column.empty() ? column(options_.comment_column)
                             : layout_.platform == Platform::kBlackboard
                                 ? column_beside_ours("Feedback to Learner")
                                 : column("Feedback comments");
    layout_.comment_format_column = column_beside_ours("Feedback Format");
    if (!options_.comment_column.empty() &&
        (!layout_.comment_column || layout_.comment_column == layout_.id_column ||
         layout_.comment_column == layout_.grade_column))
      throw complaint("found no column for the comments", "--comment-column");
    if (has_titles()) find_columns_to_leave_out();
    return layout_;
  }

 private:
  std::optional<std::size_t> column(std::string_view heading) const {
    return sheet_.find(layout_.header_row, heading);
  }

  // On Blackboard each assignment's column may be followed by its own columns of feedback.
  std::optional<std::size_t> column_beside_ours(std::string_view heading) const {
    for (std::size_t i = layout_.grade_column + 1;
         i < headings_.size() && !title_of(headings_[i], layout_.platform); ++i) {
      if (lower(headings_[i]) == lower(heading)) return i;
    }
    return std::nullopt;
  }

  InputError complaint(std::string_view problem, std::string_view option) const {
    return InputError(fmt::format("{}: {}. Name it with {}; the columns are \"{}\"", source_,
                                  problem, option, excerpt(join(headings_, "\", \""), 1000)));
  }

  void find_ids() {
    std::optional<std::size_t> id;
    for (std::size_t row = 0; row < sheet_.rows() && !id; ++row) {
      for (const std::string_view heading : kMainIds) {
        if (!id) id = sheet_.find(row, options_.id_column.empty() ? heading : options_.id_column);
      }
      if (id || sheet_.columns(row) > sheet_.columns(layout_.header_row)) layout_.header_row = row;
    }
    for (std::size_t i = 0; i < sheet_.columns(layout_.header_row); ++i)
      headings_.push_back(sheet_.get(layout_.header_row, i));
    if (!id) throw complaint("found no column of student ids", "--id-column");
    if (std::ranges::count(headings_, headings_[*id]) > 1)
      throw InputError(
          fmt::format("{}: two columns are called \"{}\"; rename the one that is not the ids",
                      source_, headings_[*id]));
    layout_.id_column = *id;
    for (const std::string_view heading : kOtherIds) {
      if (const auto other = column(heading); other && other != id && options_.id_column.empty())
        layout_.other_id_columns.push_back(*other);
    }
    // A site may give its students only user names, and leave OrgDefinedId as "#".
    for (std::size_t row = layout_.header_row + 1; row < sheet_.rows(); ++row) {
      const bool is_header_again = sheet_.get(row, *id) == headings_[*id];
      if (!is_header_again &&
          (!sheet_.get(row, *id).empty() || (column("OrgDefinedId") && column("Username") &&
                                             !sheet_.get(row, *column("Username")).empty())))
        layout_.student_rows.push_back(row);
    }
  }

  bool has_assignment(Platform platform) const {
    return std::ranges::any_of(headings_, [&](const std::string& heading) {
      return title_of(heading, platform).has_value();
    });
  }

  void recognise_platform() {
    if (has_assignment(Platform::kBrightspace) && (column("OrgDefinedId") || column("Username"))) {
      layout_.platform = Platform::kBrightspace;
    } else if (has_assignment(Platform::kBlackboard)) {
      layout_.platform = Platform::kBlackboard;
    } else if (has_assignment(Platform::kCanvas) && column("ID")) {
      layout_.platform = Platform::kCanvas;
    } else {
      recognise_moodle();
    }
  }

  // Moodle's headings are in the user's language. So the evidence is that the ids are a word and a
  // number, and that a heading is English or else a column holds Moodle's kind of maximum.
  void recognise_moodle() {
    static const Pattern labelled(R"((\D{4,})\d+)");
    static const Pattern maximum(R"(\d+[.,]\d\d)");
    std::map<std::string, std::vector<std::size_t>> rows_by_label;
    for (const std::size_t row : layout_.student_rows) {
      if (const auto parts = labelled.match(sheet_.get(row, layout_.id_column)))
        rows_by_label[(*parts)[1]].push_back(row);
    }
    if (rows_by_label.size() != 1) return;
    const auto& [label, rows] = *rows_by_label.begin();
    const std::optional<std::size_t> grade = column(options_.grade_column);
    // A user name, such as "student12", starts with a small letter.
    const bool is_translated =
        grade && layout_.id_column == 0 && rows.size() + 1 >= layout_.student_rows.size() &&
        ((label[0] < 'a' || label[0] > 'z') &&
         (label.ends_with(' ') || maximum.match(sheet_.get(rows[0], *grade + 1)) ||
          sheet_.get(rows[0], *grade + 1).find('\n') != std::string::npos));
    if (label != "Participant " && !is_translated) return;
    layout_.platform = Platform::kMoodle;
    layout_.id_label = label;
    layout_.student_rows = rows;  // Without a row of totals.
  }

  // Whether the gradebook may have the columns of several assignments, each under its title.
  bool has_titles() const {
    return layout_.platform != Platform::kPlain && layout_.platform != Platform::kMoodle;
  }

  bool holds_marks(std::size_t grades) const {
    return std::ranges::any_of(layout_.student_rows, [&](std::size_t row) {
      return read_number(sheet_.get(row, grades)).has_value();
    });
  }

  void find_grade_column(const std::string& assignment) {
    std::vector<std::size_t> found;
    const auto try_columns = [&](const auto& fits) {
      const bool is_searching = found.empty();
      for (std::size_t i = 0; is_searching && i < headings_.size(); ++i) {
        const std::optional<std::string> title =
            has_titles() ? title_of(headings_[i], layout_.platform) : std::nullopt;
        if (i != layout_.id_column && fits(lower(headings_[i]), title.value_or("")))
          found.push_back(i);
      }
    };
    const std::string wanted =
        lower(trim(options_.grade_column.empty() ? "Grade" : options_.grade_column));
    if (!has_titles() || !options_.grade_column.empty()) {
      try_columns([&](const std::string& heading, const std::string& /*title*/) {
        return heading == wanted;
      });
      try_columns([&](const std::string& /*heading*/, const std::string& title) {
        return title == wanted;
      });
    } else {
      try_columns([&](const std::string& /*heading*/, const std::string& title) {
        const std::vector<std::string> words = telling_words(title);
        return title == assignment || (!words.empty() && words == telling_words(assignment));
      });
      // Marks are replaced only if no other title so much as mentions the assignment.
      const bool is_named =
          !found.empty() &&
          std::ranges::count_if(headings_, [&](const std::string& heading) {
            return title_of(heading, layout_.platform).value_or("").find(assignment) !=
                   std::string::npos;
          }) <= 1;
      try_columns(
          [](const std::string& /*heading*/, const std::string& title) { return !title.empty(); });
      if (!is_named && found.size() == 1 && holds_marks(found[0]))
        throw complaint(
            fmt::format("\"{}\" has marks in it, and may be another assignment's column",
                        excerpt(headings_[found[0]], 100)),
            "--grade-column");
    }
    if (found.size() != 1)
      throw complaint(found.empty() ? "found no column for the grades"
                                    : "several columns could take the grades",
                      "--grade-column");
    layout_.grade_column = found[0];
  }

  void find_names() {
    const std::vector<std::string_view> choices[] = {{"Student"},
                                                     {"Full name"},
                                                     {"Name"},
                                                     {"Student Name"},
                                                     {"FirstName", "LastName"},
                                                     {"First Name", "Last Name"},
                                                     {"First Name", "Surname"}};
    for (const auto& headings : choices) {
      if (!std::ranges::all_of(headings, [&](std::string_view heading) {
            return column(heading) && column(heading) != layout_.id_column;
          }))
        continue;
      for (const std::string_view heading : headings)
        layout_.name_columns.push_back(*column(heading));
      return;
    }
    // In another language, they are known by their place.
    if (layout_.platform == Platform::kCanvas && column("ID") == 1U) layout_.name_columns = {0};
    if (layout_.platform == Platform::kMoodle && !column("Identifier") &&
        layout_.grade_column > 2 && !holds_statuses(1))
      layout_.name_columns = {1};
  }

  // An anonymous worksheet has no names, and its statuses stand in their place. Those repeat, and
  // have dashes between their parts.
  bool holds_statuses(std::size_t place) const {
    std::set<std::string> cells;
    for (const std::size_t row : layout_.student_rows) cells.insert(sheet_.get(row, place));
    const auto has_parts = [](const std::string& cell) {
      return cell.find(" -") != std::string::npos;
    };
    return 2 * cells.size() <= layout_.student_rows.size() ||
           2 * std::ranges::count_if(cells, has_parts) > std::ssize(cells);
  }

  void find_columns_to_leave_out() {
    std::set<std::optional<std::size_t>> kept = {layout_.id_column};
    kept.insert(layout_.name_columns.begin(), layout_.name_columns.end());
    for (const std::string_view heading : kOtherIds) kept.insert(column(heading));
    for (const std::string_view heading : kAboutStudents) kept.insert(column(heading));
    // In any language, Canvas needs its column of sections, which follows the ids.
    if (layout_.platform == Platform::kCanvas && !column("Section")) {
      std::size_t after = layout_.id_column;
      while (kept.contains(after)) ++after;
      if (after < headings_.size() && !title_of(headings_[after], layout_.platform))
        kept.insert(after);
    }
    kept.insert({layout_.grade_column, layout_.comment_column, layout_.comment_format_column,
                 column_beside_ours("Grading Notes"), column_beside_ours("Notes Format")});
    for (std::size_t i = 0; i < headings_.size(); ++i) {
      // The first cell of a row also says what a row such as "Points Possible" is.
      if (!kept.contains(i) && (i > 0 || title_of(headings_[i], layout_.platform)))
        layout_.columns_to_leave_out.push_back(i);
    }
  }

  const Sheet& sheet_;
  const std::string& source_;
  const GradebookOptions& options_;
  std::vector<std::string> headings_;
  GradebookLayout layout_;
};

}  // namespace

GradebookLayout find_layout(const Sheet& sheet, const std::string& source,
                            const GradebookOptions& options, const std::string& assignment) {
  return LayoutFinder(sheet, source, options).find(assignment);
}

}  // namespace buddylab
