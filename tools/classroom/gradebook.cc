#include "tools/classroom/gradebook.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>

#include "support/error.h"
#include "support/text.h"
#include "tools/report/findings.h"

namespace buddylab {
namespace {

constexpr std::string_view kDigits = "0123456789";

std::optional<double> number_in(std::string text) {
  if (text.find('.') == std::string::npos) std::ranges::replace(text, ',', '.');
  std::erase(text, ',');
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() && std::isfinite(value)
             ? std::optional(value)
             : std::nullopt;
}

// Canvas ends the header of each assignment with its number in brackets.
bool is_canvas_assignment(std::string_view header) {
  const std::size_t open = header.rfind('(');
  return open != std::string_view::npos && header.ends_with(')') && open + 2 < header.size() &&
         header.find_first_not_of(kDigits, open + 1) == header.size() - 1;
}

// Normalises an id for comparison. A spreadsheet may have saved the id 1234 as "1234.0", "1,234"
// or "'1234".
std::string plain_id(std::string id) {
  if (id.starts_with('\'')) id.erase(0, 1);
  if (id.find_first_not_of("0123456789., ") != std::string::npos) return lower(id);
  for (const std::string_view zeros : {".0", ",0", ".00", ",00"}) {
    if (id.ends_with(zeros)) id.resize(id.size() - zeros.size());
  }
  std::erase_if(id, [](char c) { return kDigits.find(c) == std::string_view::npos; });
  return id.erase(0, std::min(id.find_first_not_of('0'), id.size() - 1));
}

// Returns the text before the number in an id such as Moodle's "Participant 1234", in whatever
// language. Returns an empty string for an id of any other form.
std::string label_of(const std::string& id) {
  const std::size_t digits = id.find_first_of(kDigits);
  return digits != std::string::npos && id.find_first_not_of(kDigits, digits) == std::string::npos
             ? id.substr(0, digits)
             : "";
}

}  // namespace

Gradebook::Gradebook(std::string_view bytes, const std::string& source,
                     const GradebookOptions& options, const std::string& assignment)
    : sheet_(bytes, source, options.code_page) {
  find_columns(source, options, assignment);
  decimal_comma_ = uses_decimal_comma();
  std::size_t name = id_column_ == 0 ? 1 : 0;
  for (const char* const header : {"Student", "Full name"})
    name = column_called(header_row_, header).value_or(name);

  for (std::size_t row = header_row_ + 1; row < sheet_.rows(); ++row) {
    const std::string id = sheet_.get(row, id_column_);
    if (!id.empty())
      people_.push_back({row, id, name == grade_column_ ? id : sheet_.get(row, name)});
  }
  find_maximum(source);
}

// Finds the maximum grade of the column. Canvas puts it in a row without an id above the students,
// and Moodle in the column after the grade. Both can be found by position, which matters because
// the labels are in the site's language.
void Gradebook::find_maximum(const std::string& source) {
  if (people_.empty()) return;
  for (std::size_t row = header_row_ + 1; row < people_[0].row && !out_of_; ++row) {
    out_of_ = number_in(sheet_.get(row, grade_column_));
  }
  const std::optional<std::size_t> named = column_called(header_row_, "Maximum Grade");
  if (named || (id_column_ == 0 && label_of(people_[0].id).size() > 3)) {
    // Drop rows whose id lacks the label that students' ids have, such as a row of totals.
    if (!label_of(people_[0].id).empty())
      std::erase_if(people_, [](const Person& person) { return label_of(person.id).empty(); });
    std::set<std::optional<double>> maxima;
    for (const Person& person : people_)
      maxima.insert(number_in(sheet_.get(person.row, named.value_or(grade_column_ + 1))));
    if (maxima.size() == 1) out_of_ = *maxima.begin();
    if (named && !out_of_)
      throw InputError(source + ": Maximum Grade must be the same number for everyone");
  }
  if (out_of_ <= 0.0) out_of_.reset();
}

bool Gradebook::is_blank(std::size_t column) const {
  for (std::size_t row = header_row_ + 1; row < sheet_.rows(); ++row) {
    if (!sheet_.get(row, id_column_).empty() && number_in(sheet_.get(row, column))) return false;
  }
  return true;
}

std::optional<std::size_t> Gradebook::column_called(std::size_t row, std::string_view name) const {
  for (std::size_t column = 0; column < sheet_.columns(row); ++column) {
    if (lower(sheet_.get(row, column)) == lower(trim(name))) return column;
  }
  return std::nullopt;
}

void Gradebook::find_columns(const std::string& source, const GradebookOptions& options,
                             const std::string& assignment) {
  std::optional<std::size_t> id;
  for (std::size_t row = 0; row < sheet_.rows() && !id; ++row) {
    id = column_called(row, options.id_column.empty() ? "Identifier" : options.id_column);
    if (!id && options.id_column.empty()) id = column_called(row, "ID");
    if (id || sheet_.columns(row) > sheet_.columns(header_row_)) header_row_ = row;
  }
  std::vector<std::string> headers;
  headers.reserve(sheet_.columns(header_row_));
  for (std::size_t column = 0; column < sheet_.columns(header_row_); ++column)
    headers.push_back(sheet_.get(header_row_, column));
  const auto complain = [&](std::string_view problem, std::string_view option) {
    return InputError(fmt::format("{}: {}. Name it with {}; the columns are \"{}\"", source,
                                  problem, option, excerpt(join(headers, "\", \""), 1000)));
  };
  if (!id) throw complain("found no column of student ids", "--id-column");
  id_column_ = *id;

  std::vector<std::size_t> grades;
  const auto try_columns = [&](const auto& fits) {
    const bool searching = grades.empty();
    for (std::size_t column = 0; searching && column < headers.size(); ++column) {
      if (column != id_column_ && fits(lower(headers[column]))) grades.push_back(column);
    }
  };
  const std::string wanted =
      lower(trim(options.grade_column.empty() ? "Grade" : options.grade_column));
  try_columns([&](const std::string& header) { return header == wanted; });
  try_columns([&](const std::string& header) {
    return is_canvas_assignment(header) && header.starts_with(wanted + " (");
  });
  if (options.grade_column.empty() && grades.empty()) {
    try_columns([&](const std::string& header) {
      return is_canvas_assignment(header) && header.find(assignment) != std::string::npos;
    });
    // A title that merely contains the assignment's name is too weak a match to overwrite
    // existing grades.
    if (grades.size() == 1 && !lower(headers[grades[0]]).starts_with(assignment) &&
        !is_blank(grades[0]))
      grades.clear();
    try_columns(is_canvas_assignment);
  }
  if (grades.size() != 1) {
    throw complain(
        grades.empty() ? "found no column for the grades" : "several columns could take the grades",
        "--grade-column");
  }
  grade_column_ = grades[0];
}

bool Gradebook::uses_decimal_comma() const {
  int commas_over_points = 0;
  for (std::size_t row = header_row_ + 1; row < sheet_.rows(); ++row) {
    for (std::size_t column = 0; column < sheet_.columns(row); ++column) {
      const std::string cell = sheet_.get(row, column);
      const std::size_t mark = cell.find_last_of(".,");
      // A mark with three digits after it may be a thousands separator, so it is not counted.
      if (mark != std::string::npos && number_in(cell) && cell.size() - mark != 4)
        commas_over_points += cell[mark] == ',' ? 1 : -1;
    }
  }
  return commas_over_points != 0 ? commas_over_points > 0 : sheet_.separator() == ';';
}

bool Gradebook::Person::is(const std::string& student) const {
  // A short label, such as "s", is more likely part of a user name.
  const std::string label = label_of(id);
  return plain_id(id) == plain_id(student) ||
         (label.size() > 3 && id.substr(label.size()) == student);
}

std::optional<std::string> Gradebook::name_of(const std::string& id) const {
  const auto found =
      std::ranges::find_if(people_, [&](const Person& person) { return person.is(id); });
  return found == people_.end() || found->name.empty() ? std::nullopt
                                                       : std::optional(printable(found->name));
}

bool Gradebook::enter(const std::string& id, std::optional<double> score, double max_score) {
  bool found = false;
  for (Person& person : people_) {
    if (!person.is(id)) continue;
    found = person.entered = true;
    if (!score) continue;
    std::string grade = format_marks(
        std::round(*score * (out_of_ && max_score > 0 ? *out_of_ / max_score : 1) * 100) / 100);
    if (decimal_comma_) std::ranges::replace(grade, '.', ',');
    const std::optional<double> earlier = number_in(sheet_.get(person.row, grade_column_));
    replaced_ += earlier && earlier != number_in(grade) ? 1 : 0;
    sheet_.set(person.row, grade_column_, grade);
  }
  return found;
}

std::vector<std::string> Gradebook::absent() const {
  std::vector<std::string> names;
  for (const Person& person : people_) {
    if (!person.entered) names.push_back(printable(fmt::format("{} ({})", person.name, person.id)));
  }
  return names;
}

}  // namespace buddylab
