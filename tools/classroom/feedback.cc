#include "tools/classroom/feedback.h"

#include <algorithm>
#include <map>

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

std::string report_as(const std::string& extension, const Result& result, const std::string& name) {
  if (extension == ".html") return render_html(result, name);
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

}  // namespace

std::string make_feedback_zip(const std::vector<Standing>& standings,
                              const std::function<Result(const Standing&)>& result_of,
                              unsigned jobs, Notices& notices) {
  const bool is_for_upload = std::ranges::any_of(
      standings, [](const Standing& each) { return has_own_names(each.student.upload.platform); });
  // Canvas and Moodle show a team's file to every member, so the team gets one.
  std::map<std::string, std::vector<const Standing*>> readers;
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
  struct Report {
    const Standing* standing;
    std::string path;
    std::string name;
    bool is_for_team;  // It leaves out the final mark.
    std::string bytes;
  };
  std::vector<Report> reports;
  for (const auto& [key, team] : readers) {
    const Standing& first = *team[0];
    const Upload& upload = first.student.upload;
    // What the staff gave or wrote is for one student's eyes, unless the whole team has the same.
    const bool is_shared = std::ranges::all_of(
        team, [&](const Standing* each) { return each->reckoning.mark == first.reckoning.mark; });
    const bool has_unknown_members = is_for_upload && team.size() == 1 &&
                                     !first.student.team.empty() &&
                                     upload.platform == Platform::kCanvas;
    const bool is_for_team = !is_shared || has_unknown_members;
    if (is_for_team) {
      for (const Standing* const member : team) {
        if (!member->reckoning.mark.comments.empty())
          notices.push_back({Notice::Topic::kDoubt,
                             "The whole team sees its file in feedback.zip, so that leaves out the "
                             "comments for them. Send their page yourself.",
                             member->student.id});
      }
    }
    const std::string path = is_for_upload ? upload.feedback_path : first.page + ".html";
    const std::string name =
        team.size() > 1 || !first.student.team.empty() ? first.student.team : first.student.name;
    reports.push_back({&first, path, name, is_for_team});
  }
  parallel_for(reports.size(), jobs, [&](std::size_t i) {
    Report& report = reports[i];
    Result result = result_of(*report.standing);
    if (result.final_mark && report.is_for_team) {
      result.final_mark.reset();
      result.notes.emplace_back(
          "This is the team's automatic score. Each member's own mark is in the gradebook.");
    }
    report.bytes = report_as(extension_of(report.path), result, report.name);
  });
  Files files;
  for (Report& report : reports) files[report.path] = std::move(report.bytes);
  return make_archive(files, ArchiveFormat::kZip);
}

}  // namespace buddylab
