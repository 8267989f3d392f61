#include "tools/classroom/roster/marks_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <map>

#include "support/error.h"
#include "support/text/csv.h"
#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/classroom/gradebook/number.h"
#include "tools/classroom/gradebook/sheet.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/report/findings.h"

namespace buddylab {
namespace {

constexpr double kMostDays = 10'000;
constexpr std::size_t kMostBadRowsShown = 20;

// A column holds either text or a number in a range.
struct Column {
  std::string heading;
  std::string* text = nullptr;
  std::optional<double>* number = nullptr;
  double least = 0;
  double most = kMostDays;

  std::string cell() const {
    return text != nullptr ? *text : *number ? format_marks(**number) : "";
  }
};

// A row as columns that can be read and written alike.
class Cells {
 public:
  Cells(const Rubric& rubric, MarksRow row) : row_(std::move(row)) {
    columns = {{"id", &row_.id}, {"name", &row_.name}};
    for (const auto& [name, most] : rubric.manual) {
      if (row_.given.manual.contains(name)) manual_[name] = row_.given.manual[name];
      columns.push_back({name, nullptr, &manual_[name], 0, most});
    }
    columns.insert(columns.end(),
                   {{"days_late", nullptr, &row_.days_late},
                    {"extension_days", nullptr, &row_.extension_days},
                    {"grace_days_left", nullptr, &row_.grace_days_left},
                    {"adjust", nullptr, &row_.given.adjust, -rubric.max_score, rubric.max_score},
                    {"override", nullptr, &row_.given.override, 0, rubric.max_score},
                    {"reason", &row_.given.reason},
                    {"team", &row_.team},
                    {"gradebook_id", &row_.gradebook_id}});
    // A rubric that is older than these columns may have a manual group of the same name.
    for (const Column& column :
         {Column{"extension_until", &row_.extension_until}, Column{"comment", &row_.comment}}) {
      if (std::ranges::none_of(rubric.manual, [&](const auto& group) {
            return column_key(group.first) == column.heading;
          }))
        columns.push_back(column);
    }
  }
  Cells(const Cells&) = delete;
  Cells& operator=(const Cells&) = delete;

  MarksRow row() {
    for (const auto& [name, marks] : manual_) {
      if (marks) row_.given.manual[name] = *marks;
    }
    return row_;
  }

  std::vector<Column> columns;

 private:
  MarksRow row_;
  std::map<std::string, std::optional<double>> manual_;
};

// Returns what is wrong with the cell, or else an empty string.
std::string read_cell(std::string text, const Column& column) {
  // An apostrophe keeps a spreadsheet from taking the rest for a formula.
  if (text.starts_with('\'') && text.find_first_of("=+-@") == 1) text.erase(0, 1);
  if (column.text != nullptr) {
    std::erase(text, '\r');
    *column.text = printable(text);
    return "";
  }
  const std::optional<WrittenNumber> number = read_number(text);
  const auto is_in_range = [&](double value) {
    return value >= column.least && value <= column.most;
  };
  const std::string start = fmt::format("{} is \"{}\", which ", column.heading, excerpt(text, 60));
  if (!number || !is_in_range(number->value))
    return fmt::format("{}is not a number from {} to {}", start, format_marks(column.least),
                       format_marks(column.most));
  if (number->as_thousands && is_in_range(*number->as_thousands))
    return start + "can be read in two ways; write it with no separator, or with two decimals";
  *column.number = number->value;
  return "";
}

std::string problem_with_extension(const MarksRow& row, const Rubric& rubric) {
  if (row.extension_until.empty()) return "";
  const std::optional<Moment> until = parse_extension(row.extension_until);
  if (!until)
    return fmt::format(
        "extension_until is \"{}\", which is not a date such as 2026-06-15 or 2026-06-15 17:00. If "
        "the spreadsheet rewrites it, format the column as text",
        excerpt(row.extension_until, 60));
  if (row.extension_days > 0.0) return "it has both extension_days and extension_until";
  if (!rubric.late || !rubric.late->due)
    return "extension_until needs `due` in the rubric's [late]";
  return seconds_after(*rubric.late->due, *until) < 0 ? "extension_until is before the deadline"
                                                      : "";
}

std::size_t find_header(const Sheet& sheet, const std::string& source) {
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    if (sheet.find(row, "id")) return row;
  }
  throw InputError(source +
                   ": no column is called \"id\". Start from the marks.csv that `class` writes");
}

// A column with an unknown heading is most likely a misspelt one, and must not be lost, if it has
// numbers or its heading starts like a known one. Returns the headings of the other unknown
// columns that are not empty.
std::vector<std::string> check_headings(const Sheet& sheet, std::size_t header,
                                        const std::vector<Column>& columns,
                                        const std::string& source) {
  std::vector<std::string> known;
  std::vector<std::string> seen;
  std::vector<std::string> unread;
  known.reserve(columns.size());
  for (const Column& column : columns) known.push_back(column_key(column.heading));
  for (std::size_t i = 0; i < sheet.columns(header); ++i) {
    const std::string key = column_key(sheet.get(header, i));
    const bool is_known = std::ranges::count(known, key) > 0;
    if (is_known && std::ranges::count(seen, key) > 0)
      throw InputError(
          fmt::format("{}: row {}: two columns are called \"{}\"", source, header + 1, key));
    seen.push_back(key);
    const bool is_like_known = std::ranges::any_of(known, [&](const std::string& other) {
      return other.size() > 5 && other != "comment" && key.starts_with(other.substr(0, 5));
    });
    for (std::size_t row = header + 1; row < sheet.rows() && !is_known && !key.starts_with('#');
         ++row) {
      if (sheet.get(row, i).empty()) continue;
      if (std::ranges::count(unread, sheet.get(header, i)) == 0)
        unread.push_back(sheet.get(header, i));
      if (!is_like_known && !read_number(sheet.get(row, i))) continue;
      throw InputError(fmt::format(
          "{}: row {} has a value under \"{}\", which is none of {}. Correct the heading, add it "
          "to the rubric's [manual], or start it with # to have it ignored",
          source, row + 1, excerpt(sheet.get(header, i), 60), join(known, ", ")));
    }
  }
  return unread;
}

}  // namespace

MarksFile read_marks_file(std::string_view bytes, const std::string& source, const Rubric& rubric,
                          const std::string& code_page) {
  const Sheet sheet(bytes, source, code_page);
  const std::size_t header = find_header(sheet, source);
  MarksFile file{.unread_columns =
                     check_headings(sheet, header, Cells(rubric, {}).columns, source)};
  std::vector<std::string> problems;
  for (std::size_t row = header + 1; row < sheet.rows(); ++row) {
    const std::string id = sheet.get(row, *sheet.find(header, "id"));
    const std::string place = fmt::format("{}: row {}{}", source, row + 1,
                                          id.empty() ? "" : " (id " + excerpt(id, 60) + ")");
    const auto report = [&](const std::string& problem) {
      if (!problem.empty() && problems.size() < kMostBadRowsShown)
        problems.push_back(fmt::format("{}: {}", place, problem));
    };
    Cells cells(rubric, {.place = place, .source = source});
    bool is_blank = true;
    for (std::size_t i = 0; i < sheet.columns(header); ++i) {
      const auto column =
          std::ranges::find(cells.columns, column_key(sheet.get(header, i)),
                            [](const Column& each) { return column_key(each.heading); });
      if (column == cells.columns.end() || sheet.get(row, i).empty()) continue;
      is_blank &= column->heading == "id" || column->heading == "name";
      report(read_cell(sheet.get(row, i), *column));
    }
    if (sheet.is_wider_than(row, sheet.columns(header)))
      report(
          "it has more cells than there are headings; put quotation marks round a cell that has a "
          "separator in it");
    if (id.empty() && !is_blank) report("it has no id");
    report(problem_with_extension(cells.row(), rubric));
    if (!id.empty()) file.rows.emplace_back(cells.row()).is_blank = is_blank;
  }
  if (!problems.empty()) throw InputError(join(problems, "\n"));
  return file;
}

std::optional<Moment> parse_extension(const std::string& text) {
  static const Pattern form(R"((\d{4})[-/](\d\d)[-/](\d\d)(?:[T ](\d\d?):(\d\d)(:\d\d)?(.*))?)");
  const auto parts = form.match(text);
  if (!parts) return std::nullopt;
  const auto part = [&](std::size_t i, const char* otherwise) {
    return (*parts)[i].empty() ? otherwise : (*parts)[i];
  };
  return parse_iso_moment(fmt::format("{}-{}-{}T{:0>2}:{}{}{}", (*parts)[1], (*parts)[2],
                                      (*parts)[3], part(4, "23"), part(5, "59"), part(6, ":59"),
                                      (*parts)[7]));
}

std::string join_rows(MarksRow& row, const MarksRow& other, const Rubric& rubric) {
  Cells own(rubric, row);
  const Cells others(rubric, other);
  std::vector<std::string> disagreements;
  for (std::size_t i = 0; i < own.columns.size(); ++i) {
    const Column& mine = own.columns[i];
    const Column& theirs = others.columns[i];
    if (mine.heading == "id" || mine.heading == "name" || theirs.cell().empty() ||
        mine.cell() == theirs.cell())
      continue;
    if (mine.cell().empty() && mine.text != nullptr) {
      *mine.text = *theirs.text;
    } else if (mine.cell().empty()) {
      *mine.number = *theirs.number;
    } else if (mine.text != nullptr && (mine.heading == "reason" || mine.heading == "comment")) {
      // A blank line starts a new comment.
      const std::string_view gap = mine.heading == "reason" ? " " : "\n\n";
      if (mine.text->find(*theirs.text) == std::string::npos)
        mine.text->append(gap).append(*theirs.text);
    } else {
      disagreements.push_back(
          fmt::format("{} ({} and {})", mine.heading, theirs.cell(), mine.cell()));
    }
  }
  row = own.row();
  if (row.extension_days > 0.0 && !row.extension_until.empty())
    disagreements.emplace_back("the extension");
  return join(disagreements, ", ");
}

std::string format_marks_file(const std::vector<MarksRow>& rows, const Rubric& rubric) {
  const auto format_row = [&](const MarksRow& row, bool is_header) {
    const Cells cells(rubric, row);
    std::vector<std::string> texts;
    for (const Column& column : cells.columns) {
      if (column.heading == "grace_days_left" && (!rubric.late || rubric.late->grace_days == 0))
        continue;
      texts.push_back(is_header ? column.heading : column.cell());
    }
    return csv_row(texts);
  };
  std::string text = format_row({}, true);
  for (const MarksRow& row : rows) text += format_row(row, false);
  // Without a byte-order mark, Excel takes UTF-8 for its own code page.
  const bool is_ascii =
      std::ranges::all_of(text, [](char c) { return static_cast<unsigned char>(c) < 128; });
  return is_ascii ? text : "\uFEFF" + text;
}

std::string with_rows_added(std::string_view bytes, const std::vector<MarksRow>& rows,
                            const std::string& code_page) {
  Sheet sheet(bytes, "", code_page);
  const std::size_t header = find_header(sheet, "");
  for (const MarksRow& row : rows) {
    const std::size_t added = sheet.add_row(sheet.columns(header));
    sheet.set(added, *sheet.find(header, "id"), as_text_cell(row.id));
    if (const auto name = sheet.find(header, "name"))
      sheet.set(added, *name, as_text_cell(row.name));
  }
  return sheet.bytes();
}

}  // namespace buddylab
