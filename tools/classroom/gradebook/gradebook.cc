#include "tools/classroom/gradebook/gradebook.h"

#include <fmt/core.h>
#include <utf8.h>

#include <algorithm>
#include <cmath>

#include "support/text/text.h"
#include "tools/classroom/download/upload.h"
#include "tools/classroom/gradebook/identity.h"
#include "tools/classroom/gradebook/layout.h"
#include "tools/classroom/gradebook/number.h"
#include "tools/classroom/gradebook/scale.h"
#include "tools/report/findings.h"

namespace buddylab {
namespace {

constexpr std::string_view kCommentStart = "buddylab: ";
constexpr std::string_view kCommentEnd = " Your report has the details.";

// Moodle and Blackboard take a comment as HTML. This is also ASCII, which every code page has.
std::string as_html(const std::string& text) {
  std::string html;
  for (const char32_t c : utf8::utf8to32(printable(text))) {
    const bool is_plain = c >= ' ' && c < 127 && c != '<' && c != '>' && c != '&';
    html += is_plain ? std::string(1, static_cast<char>(c))
                     : fmt::format("&#{};", static_cast<unsigned>(c));
  }
  return html;
}

}  // namespace

Gradebook::Gradebook(std::string_view bytes, const std::string& source,
                     const GradebookOptions& options, const std::string& assignment)
    : sheet_(bytes, source, options.code_page),
      layout_(find_layout(sheet_, source, options, assignment)),
      scale_(find_scale(sheet_, layout_, source, options)),
      blank_words_(options.blank_words) {
  for (const std::size_t row : layout_.student_rows) people_.push_back(read_person(row));
}

std::string Gradebook::cell_under(std::string_view heading, std::size_t row) const {
  const std::optional<std::size_t> column = sheet_.find(layout_.header_row, heading);
  return column ? sheet_.get(row, *column) : "";
}

Person Gradebook::read_person(std::size_t row) const {
  const auto id_in = [&](std::size_t column) {
    const std::string cell = printable(sheet_.get(row, column));
    return cell.substr(platform() == Platform::kBrightspace && cell.starts_with('#') ? 1 : 0);
  };
  Person person{row, id_in(layout_.id_column).substr(layout_.id_label.size())};
  for (const std::size_t column : layout_.other_id_columns) {
    if (!id_in(column).empty()) person.other_ids.push_back(id_in(column));
  }
  if (person.id.empty() && !person.other_ids.empty()) person.id = person.other_ids[0];
  for (const std::size_t column : layout_.name_columns)
    person.name += " " + printable(sheet_.get(row, column));
  person.name = std::string(trim(person.name));
  if (platform() != Platform::kMoodle) return person;
  person.team = printable(cell_under("Group", row));
  person.status = printable(cell_under("Status", row));
  // In another language, the status is known by the dashes between its parts.
  for (std::size_t column = layout_.name_columns.empty() ? 1 : 2;
       column < layout_.grade_column && person.status.empty(); ++column) {
    if (sheet_.get(row, column).find(" -") != std::string::npos)
      person.status = printable(sheet_.get(row, column));
  }
  return person;
}

bool Gradebook::is_word_for_participant(const std::string& name) const {
  return platform() == Platform::kMoodle && letters_of(name) == letters_of(layout_.id_label);
}

std::string Gradebook::bytes() const {
  Sheet sheet = sheet_;
  const std::vector<std::size_t>& columns = layout_.columns_to_leave_out;
  for (std::size_t i = columns.size(); i-- > 0;) sheet.erase_column(columns[i], layout_.header_row);
  return sheet.bytes();
}

std::set<std::string> Gradebook::ids() const {
  std::set<std::string> ids;
  for (const Person& person : people_) ids.insert(loose_id(person.id));
  return ids;
}

void Gradebook::find_teams(const std::vector<std::string>& names) {
  if (!is_translated_worksheet()) return;
  for (std::size_t column = 2; column < layout_.grade_column; ++column) {
    std::set<std::string> cells;
    for (const Person& person : people_) cells.insert(letters_of(sheet_.get(person.row, column)));
    const std::size_t found = std::ranges::count_if(
        names, [&](const std::string& name) { return cells.contains(letters_of(name)); });
    if (2 * found <= names.size()) continue;
    for (Person& person : people_) person.team = printable(sheet_.get(person.row, column));
  }
}

std::string Gradebook::obstacle_for(const Person& person) const {
  const std::string cell = cell_of(person);
  if (sheet_.is_wider_than(person.row, sheet_.columns(layout_.header_row)))
    return "Their row has more cells than there are headings, so its cells may have shifted.";
  if (lower(cell_under("Grade can be changed", person.row)) == "no")
    return "The worksheet says that their grade cannot be changed.";
  if (cell.empty() || read_number(cell) || std::ranges::count(blank_words_, cell) > 0) return "";
  if (cell == "EX") return "They are excused: their cell says \"EX\".";
  return fmt::format(
      "Their cell says \"{}\", which is not a number. If that only stands for an empty cell, give "
      "it to --fill-over.",
      excerpt(cell, 60));
}

bool Gradebook::enter(const Person& person, double score, double max_score) {
  const double mark =
      std::round(score * scale_.out_of.value_or(max_score) / max_score * 100 + 1e-6) / 100;
  const std::optional<WrittenNumber> earlier = read_number(cell_of(person));
  if (earlier && !earlier->as_thousands && earlier->value == mark) return false;
  const bool was_empty = cell_of(person).empty();
  std::string text = format_marks(mark);
  std::ranges::replace(text, '.', scale_.decimal_mark);
  sheet_.set(person.row, layout_.grade_column, text);
  return !was_empty;
}

void Gradebook::comment(const Person& person, const std::string& text) {
  if (!layout_.comment_column) return;
  std::string cell = sheet_.get(person.row, *layout_.comment_column);
  // Bytes that could not be decoded would not survive being written back.
  if (cell.find("\uFFFD") != std::string::npos) return;
  const std::string own = fmt::format("{}{}{}", kCommentStart, as_html(text), kCommentEnd);
  const std::size_t start = cell.find(kCommentStart);
  const std::size_t end = cell.find(kCommentEnd, start);
  if (end != std::string::npos) {
    cell.replace(start, end + kCommentEnd.size() - start, own);
  } else {
    cell += (cell.empty() ? "" : "<br>") + own;
  }
  sheet_.set(person.row, *layout_.comment_column, cell);
  const std::optional<std::size_t> format = layout_.comment_format_column;
  if (format && sheet_.get(person.row, *format).empty()) sheet_.set(person.row, *format, "HTML");
}

}  // namespace buddylab
