#include "tools/classroom/close_pairs.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/text/csv.h"
#include "support/text/template.h"
#include "support/text/text.h"
#include "tools/classroom/gradebook/identity.h"
#include "tools/classroom/output_folder.h"
#include "tools/classroom/page_files.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/similarity/code_sample.h"
#include "tools/classroom/similarity/similarity.h"
#include "tools/classroom/standing.h"
#include "tools/report/page.h"

namespace buddylab {
namespace {

constexpr std::string_view kFileHeading = "// File: ";

TemplateData side_data(const Standing& standing, const std::string& code, LineRange range) {
  const std::vector<std::string_view> lines = split_lines(code);
  std::size_t heading = std::min(range.first, lines.size()) - 1;
  while (heading > 0 && !lines[heading].starts_with(kFileHeading)) --heading;
  const auto at = [&](std::size_t line) {
    return lines.begin() + static_cast<std::ptrdiff_t>(std::min(line, lines.size()));
  };
  return {{"name", standing.student.name},
          {"place", fmt::format("{}:{}", lines[heading].substr(kFileHeading.size()),
                                range.first - heading - 1)},
          {"code", join({at(range.first - 1), at(range.last)}, "\n")}};
}

// The same for all the members of a team, even if the marks file names it for only one of them.
std::string team_of(const Student& student, const std::vector<Standing>& standings) {
  for (const Standing& other : standings) {
    if ((&other.student == &student || student.is_team_mate_of(other.student)) &&
        !other.student.marks.team.empty())
      return "named " + letters_of(other.student.marks.team);
  }
  return student.upload.shared_work;
}

}  // namespace

void report_close_pairs(const std::vector<Standing>& standings,
                        const std::vector<std::string>& code, const Course& course,
                        const Sandbox& sandbox, OutputFolder& out, Notices& notices) {
  // Each work is known by the first student who has it.
  std::vector<const Standing*> authors(code.size());
  std::vector<CodeSample> samples(code.size());
  for (const Standing& standing : standings) {
    if (authors[standing.work] != nullptr) continue;
    authors[standing.work] = &standing;
    samples[standing.work] = {code[standing.work], team_of(standing.student, standings)};
  }
  std::vector<ClosePair> pairs;
  try {
    pairs = find_close_pairs(samples, code_given_by(course), sandbox, out / "cache");
  } catch (const std::runtime_error& error) {
    return notices.push_back({Notice::Topic::kClosePair, "The submissions were not compared: " +
                                                             printable(error.what()) + "."});
  }

  std::string csv = csv_row({"first", "second", "similarity"});
  std::size_t without_page = 0;
  for (const ClosePair& pair : pairs) {
    const Standing& first = *authors[pair.first];
    const Standing& second = *authors[pair.second];
    csv += csv_row({first.student.id, second.student.id, std::to_string(pair.percent)});
    without_page += pair.stretches.empty() ? 1 : 0;
    if (pair.stretches.empty()) continue;
    const std::string title = fmt::format("{} and {}: {}% alike", first.student.label(),
                                          second.student.label(), pair.percent);
    const auto stretch_data = [&](const std::pair<LineRange, LineRange>& stretch) {
      return TemplateData{
          {"sides", std::vector{side_data(first, code[pair.first], stretch.first),
                                side_data(second, code[pair.second], stretch.second)}}};
    };
    const std::string page = fmt::format("similar/{}+{}.html", first.page, second.page);
    out.write(page,
              render_page("pair.html",
                          {{"title", title}, {"stretches", items_of(pair.stretches, stretch_data)}},
                          class_page_files()));
    notices.push_back({Notice::Topic::kClosePair, title, "", page});
  }
  if (without_page > 0)
    notices.push_back({Notice::Topic::kClosePair,
                       "similar.csv has " + counted(without_page, "more pair") + ".", "",
                       "similar.csv"});
  out.write("similar.csv", csv);
}

}  // namespace buddylab
