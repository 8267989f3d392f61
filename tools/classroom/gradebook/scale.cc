#include "tools/classroom/gradebook/scale.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "support/error.h"
#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/classroom/download/upload.h"
#include "tools/classroom/gradebook/layout.h"
#include "tools/classroom/gradebook/number.h"
#include "tools/classroom/gradebook/sheet.h"

namespace buddylab {
namespace {

// Moodle lists the words of a scale, one on each line, where the maximum would be.
bool takes_words(const Sheet& sheet, const GradebookLayout& layout) {
  static const Pattern in_heading(R"( grade symbol| (letter|text|complete/incomplete)\] ?\|)");
  const bool is_moodle = layout.platform == Platform::kMoodle;
  return in_heading.search(lower(sheet.get(layout.header_row, layout.grade_column))) ||
         (is_moodle && sheet.find(layout.header_row, "Scale")) ||
         std::ranges::any_of(layout.student_rows, [&](std::size_t row) {
           const std::string grade = lower(sheet.get(row, layout.grade_column));
           return is_moodle
                      ? sheet.get(row, layout.grade_column + 1).find('\n') != std::string::npos
                      : layout.platform == Platform::kCanvas &&
                            (grade == "complete" || grade == "incomplete");
         });
}

// The cells, or the part of a heading, where this kind of gradebook gives the maximum.
std::set<std::string> written_maxima(const Sheet& sheet, const GradebookLayout& layout) {
  static const Pattern brightspace(R"(max ?points:([^ >]*))");
  static const Pattern blackboard(R"(\[total pts: (.*?)(?: score)?\] ?\|)");
  static const Pattern row_label(
      R"(points possible|max(imum)?( grade| marks?| points| score)?|out of)");
  if (layout.platform == Platform::kBrightspace || layout.platform == Platform::kBlackboard) {
    const auto parts = (layout.platform == Platform::kBlackboard ? blackboard : brightspace)
                           .search(lower(sheet.get(layout.header_row, layout.grade_column)));
    return {parts ? (*parts)[1] : ""};
  }
  std::set<std::string> maxima;
  std::optional<std::size_t> column = sheet.find(layout.header_row, "Maximum grade");
  if (!column && layout.platform == Platform::kMoodle &&
      !sheet.find(layout.header_row, "Identifier"))
    column = layout.grade_column + 1;
  if (column) {
    for (const std::size_t row : layout.student_rows) maxima.insert(sheet.get(row, *column));
    return maxima;
  }
  // Canvas has a row with a label and no id, above the students. The label is in the site's
  // language.
  std::optional<std::string> unnamed;
  for (std::size_t row = layout.header_row + 1; row < sheet.rows(); ++row) {
    const std::string label = lower(sheet.get(row, 0));
    if (row_label.match(label)) return {sheet.get(row, layout.grade_column)};
    const bool is_above_students = layout.student_rows.empty() || row < layout.student_rows[0];
    if (layout.platform == Platform::kCanvas && is_above_students &&
        (!label.empty() || read_number(sheet.get(row, layout.grade_column))))
      unnamed = sheet.get(row, layout.grade_column);
  }
  if (unnamed) maxima.insert(*unnamed);
  return maxima;
}

// The decimal mark that most numbers of the sheet have, or 0 if none shows it.
char usual_decimal_mark(const Sheet& sheet, const GradebookLayout& layout) {
  int commas_over_points = 0;
  for (std::size_t row = layout.header_row + 1; row < sheet.rows(); ++row) {
    for (std::size_t column = 0; column < sheet.columns(row); ++column) {
      const char mark = read_number(sheet.get(row, column)).value_or(WrittenNumber()).decimal_mark;
      commas_over_points += mark == ',' ? 1 : mark == '.' ? -1 : 0;
    }
  }
  return commas_over_points > 0 ? ',' : commas_over_points < 0 ? '.' : '\0';
}

}  // namespace

Scale find_scale(const Sheet& sheet, const GradebookLayout& layout, const std::string& source,
                 const GradebookOptions& options) {
  const std::string heading = excerpt(sheet.get(layout.header_row, layout.grade_column), 200);
  if (takes_words(sheet, layout)) {
    throw InputError(fmt::format(
        "{}: the column \"{}\" takes the words of a scale, not numbers. Set the assignment to be "
        "graded in points and export it again, or leave out --gradebook and use grades.csv",
        source, heading));
  }
  const char usual_mark = usual_decimal_mark(sheet, layout);
  Scale scale{.decimal_mark = usual_mark != 0 ? usual_mark : sheet.separator() == ';' ? ',' : '.'};
  for (const std::string& text :
       options.out_of.empty() ? written_maxima(sheet, layout) : std::set{options.out_of}) {
    std::optional<WrittenNumber> number = read_number(text);
    if (number && number->as_thousands && usual_mark != 0 && options.out_of.empty())
      number = WrittenNumber{text.find(usual_mark) == std::string::npos ? *number->as_thousands
                                                                        : number->value};
    const std::string problem = !number || number->value <= 0 ? "is not a number above 0"
                                : number->as_thousands        ? "can be read in two ways"
                                : scale.out_of.value_or(number->value) != number->value
                                    ? "is not the same for everyone"
                                    : "";
    if (!problem.empty()) {
      throw InputError(
          fmt::format("{}: the maximum of \"{}\", which is given as \"{}\", {}. Give it with "
                      "--out-of, such as --out-of 20",
                      source, heading, excerpt(text, 60), problem));
    }
    scale.out_of = number->value;
    if (number->decimal_mark != 0 && options.out_of.empty() &&
        layout.platform != Platform::kBrightspace && layout.platform != Platform::kBlackboard)
      scale.decimal_mark = number->decimal_mark;
  }
  return scale;
}

}  // namespace buddylab
