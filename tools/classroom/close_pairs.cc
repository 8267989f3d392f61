#include "tools/classroom/close_pairs.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <span>

#include "support/text/csv.h"
#include "support/text/template.h"
#include "support/text/text.h"
#include "tools/classroom/gradebook/identity.h"
#include "tools/classroom/output_folder.h"
#include "tools/classroom/page_files.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/similarity/code_sample.h"
#include "tools/classroom/similarity/similarity.h"
#include "tools/classroom/similarity/stretches.h"
#include "tools/classroom/standing.h"
#include "tools/report/page.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostRingsWithPages = 100;
constexpr std::size_t kMostPairsOnPage = 10;
constexpr std::size_t kMostNamesInTitle = 6;

TemplateData side_data(const CodeSample& sample, const LineRange& range) {
  const std::vector<std::string_view> lines = split_lines(sample.code.at(range.file));
  return {{"name", sample.name},
          {"place", fmt::format("{}:{}", range.file, range.first)},
          {"code", join({lines.begin() + range.first - 1, lines.begin() + range.last}, "\n")}};
}

TemplateData pair_data(const ClosePair& pair, const std::vector<CodeSample>& samples,
                       const ComparedCode& comparison) {
  const CodeSample& first = samples[pair.first];
  const CodeSample& second = samples[pair.second];
  const auto stretch_data = [&](const std::pair<LineRange, LineRange>& stretch) {
    return TemplateData{
        {"sides", std::vector{side_data(first, stretch.first), side_data(second, stretch.second)}}};
  };
  return {{"heading", fmt::format("{} and {}: {}%", first.name, second.name, pair.percent)},
          {"stretches", items_of(shared_stretches(first.code, second.code, comparison.discounted),
                                 stretch_data)}};
}

std::string title_of(const Ring& ring, const std::vector<CodeSample>& samples) {
  // Those who are not students come last, and are the ones not to leave out.
  std::vector<std::string> names;
  for (const std::size_t member : ring.members) {
    if (names.size() + 1 < kMostNamesInTitle || member == ring.members.back())
      names.push_back(samples[member].name);
  }
  if (names.size() < ring.members.size())
    names.push_back(fmt::format("{} more", ring.members.size() - names.size()));
  const int most = ring.pairs.front().percent;
  const int least = ring.pairs.back().percent;
  return fmt::format("{} and {}: {}{}% alike", join({names.begin(), names.end() - 1}, ", "),
                     names.back(), least < most ? fmt::format("{}% to ", least) : "", most);
}

// A student for each work, with its code. A team is the same for all its members, even if the marks
// file names it for only one of them.
std::vector<const Standing*> add_students(const std::vector<Standing>& standings,
                                          const GradedWork& work,
                                          std::vector<CodeSample>& samples) {
  std::map<std::string, std::string> named_teams;  // By Upload::shared_work.
  for (const Standing& standing : standings) {
    const Student& student = standing.student;
    if (!student.marks.team.empty() && !student.upload.shared_work.empty())
      named_teams.try_emplace(student.upload.shared_work, student.marks.team);
  }
  std::vector<const Standing*> authors;
  std::set<std::size_t> works;
  for (const Standing& standing : standings) {
    if (work.code_of(standing).empty() || !works.insert(standing.work).second) continue;
    const Student& student = standing.student;
    const std::string& named =
        student.marks.team.empty() ? named_teams[student.upload.shared_work] : student.marks.team;
    authors.push_back(&standing);
    samples.push_back({CodeSample::Origin::kStudent, student.label(), work.code_of(standing),
                       named.empty() ? student.upload.shared_work : "named " + letters_of(named)});
  }
  return authors;
}

}  // namespace

void report_close_pairs(const std::vector<Standing>& standings, const GradedWork& work,
                        const std::vector<CodeSample>& outside_code, const Course& course,
                        const ClassRequest& request, OutputFolder& out, Notices& notices) {
  std::vector<CodeSample> samples;
  const std::vector<const Standing*> authors = add_students(standings, work, samples);
  std::ranges::copy(outside_code, std::back_inserter(samples));
  const ClassRequest::Meter progress = request.start_meter_if_long("compared", samples.size());
  const ComparedCode comparison = compare_code(samples, code_given_by(course), progress);
  const auto id_of = [&](std::size_t i) {
    return i < authors.size() ? authors[i]->student.id : samples[i].name;
  };
  const auto tell = [&](const std::string& text, const std::string& link = "") {
    notices.push_back({Notice::Topic::kClosePair, text, "", link});
  };

  std::string csv = csv_row({"first", "second", "similarity"});
  std::size_t pages = 0;
  for (const Ring& ring : comparison.rings) {
    for (const ClosePair& pair : ring.pairs)
      csv += csv_row({id_of(pair.first), id_of(pair.second), std::to_string(pair.percent)});
    if (++pages > kMostRingsWithPages) continue;
    const auto [first, second, percent] = ring.pairs[0];
    const std::string page =
        fmt::format("similar/{}+{}.html", authors[first]->page,
                    second < authors.size() ? authors[second]->page : "elsewhere");
    std::vector<std::string> names(ring.members.size());
    std::ranges::transform(ring.members, names.begin(),
                           [&](std::size_t i) { return samples[i].name; });
    const std::span shown =
        std::span(ring.pairs).first(std::min(ring.pairs.size(), kMostPairsOnPage));
    out.write(page,
              render_page("pair.html",
                          {{"title", title_of(ring, samples)},
                           {"members", names.size() > kMostNamesInTitle ? join(names, ", ") : ""},
                           {"pairs", items_of(shown,
                                              [&](const ClosePair& pair) {
                                                return pair_data(pair, samples, comparison);
                                              })}},
                          class_page_files()));
    tell(title_of(ring, samples), page);
    if (ring.members.size() > 2 && ring.members.back() < authors.size() &&
        2 * ring.members.size() > authors.size())
      tell(
          "That is most of the class. If what they share is a book's code, or was given to them, "
          "put it in the suite's folder, and it will be left out.");
  }
  if (pages > kMostRingsWithPages)
    tell("similar.csv has " + counted(pages - kMostRingsWithPages, "more group") + ".",
         "similar.csv");
  for (const std::size_t i : comparison.too_plain)
    notices.push_back({Notice::Topic::kRun,
                       "Not compared for similarity, since nearly all of their code was given, or "
                       "is common in the class.",
                       id_of(i)});
  out.write("similar.csv", csv);
}

}  // namespace buddylab
