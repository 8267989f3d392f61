#include "tools/classroom/feedback.h"

#include <algorithm>
#include <map>
#include <set>

#include "support/files/archive.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/parallel.h"
#include "tools/classroom/download/upload.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/standing.h"
#include "tools/grader/result.h"
#include "tools/report/student_page.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

using Readers = std::vector<const Standing*>;  // Of one file.

std::string report_as(const std::string& extension, const Result& result, const std::string& name) {
  if (extension == ".html") return render_html(result, name);
  if (extension == ".md") return render_markdown(result);
  std::string text = render_text(result, {.verbose = true});
  if (extension == ".txt") return text;
  return make_archive({{"report.txt", text}, {"report.html", render_html(result, name)}},
                      extension == ".zip"   ? ArchiveFormat::kZip
                      : extension == ".tar" ? ArchiveFormat::kTar
                                            : ArchiveFormat::kTarGz);
}

bool has_own_names(Platform platform) {
  return platform == Platform::kCanvas || platform == Platform::kMoodle ||
         platform == Platform::kBrightspace;
}

// What the staff gave or wrote is for one student's eyes, unless the whole team has the same.
bool may_show_mark(const Readers& team) {
  const Student& first = team[0]->student;
  const bool has_unknown_members =
      team.size() == 1 && !first.team.empty() && first.upload.platform == Platform::kCanvas;
  return !has_unknown_members && std::ranges::all_of(team, [&](const Standing* each) {
    return each->reckoning.mark == team[0]->reckoning.mark;
  });
}

Files reports_for(const std::map<std::string, Readers>& by_path, const ResultOf& result_of,
                  unsigned jobs, Notices& notices) {
  Files files;
  std::vector<Files::iterator> places;
  for (const auto& [path, team] : by_path) {
    places.push_back(files.emplace(path, "").first);
    for (const Standing* const member : may_show_mark(team) ? Readers() : team) {
      if (!member->reckoning.mark.comments.empty())
        notices.push_back({Notice::Topic::kDoubt,
                           "The whole team sees its file of feedback, so that leaves out the "
                           "comments for them. Send their page yourself.",
                           member->student.id});
    }
  }
  parallel_for(places.size(), jobs, [&](std::size_t i) {
    auto& [path, bytes] = *places[i];
    const Readers& team = by_path.at(path);
    const Student& first = team[0]->student;
    Result result = result_of(*team[0]);
    if (result.final_mark && !may_show_mark(team)) {
      result.final_mark.reset();
      result.notes.emplace_back(
          "This is the team's automatic score. Each member's own mark is in the gradebook.");
    }
    bytes = report_as(extension_of(path), result,
                      team.size() > 1 || !first.team.empty() ? first.team : first.name);
  });
  return files;
}

}  // namespace

std::string make_feedback_zip(const std::vector<Standing>& standings, const ResultOf& result_of,
                              unsigned jobs, Notices& notices) {
  const bool is_for_upload = std::ranges::any_of(
      standings, [](const Standing& each) { return has_own_names(each.student.upload.platform); });
  // Canvas and Moodle show a team's file to every member, so the team gets one.
  std::map<std::string, Readers> readers;
  for (const Standing& standing : standings) {
    const Upload& upload = standing.student.upload;
    if (is_for_upload && upload.feedback_path.empty()) {
      notices.push_back({Notice::Topic::kRun,
                         "feedback.zip has no way to address them, so send their page yourself.",
                         standing.student.id});
    } else {
      readers[is_for_upload && !upload.shared_work.empty() ? "team " + upload.shared_work
                                                           : "student " + standing.student.id]
          .push_back(&standing);
    }
  }
  std::map<std::string, Readers> by_path;
  for (const auto& [key, team] : readers)
    by_path[is_for_upload ? team[0]->student.upload.feedback_path : team[0]->page + ".html"] = team;
  return make_archive(reports_for(by_path, result_of, jobs, notices), ArchiveFormat::kZip);
}

Files make_repository_pages(const std::vector<Standing>& standings, const ResultOf& result_of,
                            unsigned jobs, Notices& notices) {
  std::map<std::string, std::set<std::string>> owners;  // The ids of the uploads with each name.
  for (const Standing& standing : standings)
    owners[standing.student.upload.repository].insert(standing.student.upload.id);
  std::map<std::string, Readers> by_path;
  for (const Standing& standing : standings) {
    const Upload& upload = standing.student.upload;
    if (upload.repository.empty()) continue;
    // On GitLab, each student's repository may have the same name.
    by_path[(owners[upload.repository].size() > 1 ? standing.page : upload.repository) + ".md"]
        .push_back(&standing);
  }
  return reports_for(by_path, result_of, jobs, notices);
}

}  // namespace buddylab
