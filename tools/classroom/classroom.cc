#include "tools/classroom/classroom.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <list>
#include <map>
#include <mutex>

#include "support/error.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/parallel.h"
#include "support/text/text.h"
#include "tools/classroom/attention.h"
#include "tools/classroom/class_page.h"
#include "tools/classroom/close_pairs.h"
#include "tools/classroom/comments.h"
#include "tools/classroom/download/download.h"
#include "tools/classroom/feedback.h"
#include "tools/classroom/gradebook/gradebook.h"
#include "tools/classroom/gradebook/sheet.h"
#include "tools/classroom/graded_work.h"
#include "tools/classroom/output_folder.h"
#include "tools/classroom/outside_code.h"
#include "tools/classroom/roster/marks_file.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/roster/roster.h"
#include "tools/classroom/sheets.h"
#include "tools/classroom/standing.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/score.h"
#include "tools/report/findings.h"
#include "tools/report/json.h"
#include "tools/report/student_page.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {
namespace {

using Topic = Notice::Topic;

std::vector<std::string> spreadsheets_of(const ClassRequest& request) {
  std::vector<std::string> paths = request.marks;
  if (!request.gradebook.empty()) paths.push_back(request.gradebook);
  return paths;
}

void refuse_outputs_as_inputs(const ClassRequest& request) {
  for (const std::string& input : spreadsheets_of(request)) {
    for (const char* const name :
         {"gradebook.csv", "gradebook.xls", "grades.csv", "similar.csv", "marks.csv"}) {
      std::error_code error;
      const bool is_meant = input != request.gradebook && name == std::string_view("marks.csv");
      if (!is_meant && std::filesystem::equivalent(input, request.out + "/" + name, error))
        throw InputError(input + ": it would be overwritten; move it, or choose another --out");
    }
  }
}

void write_reports(const std::vector<Standing>& standings, const GradedWork& work,
                   const ClassRequest& request, OutputFolder& out, Notices& notices) {
  const ClassRequest::Meter progress = request.start_meter_if_long("reports", standings.size());
  std::mutex mutex;
  std::size_t done = 0;
  parallel_for(standings.size(), request.options.jobs, [&](std::size_t i) {
    const Standing& standing = standings[i];
    const Result result = work.result_of(standing);
    const std::string& name = standing.student.name;
    const Files files = {
        {"results/" + standing.page + ".json", render_json(result)},
        {"students/" + standing.page + ".html", render_html(disclose(result), name)},
        {"staff/" + standing.page + ".html", render_html(result, name, work.code_of(standing))}};
    const std::lock_guard lock(mutex);
    for (const auto& [path, bytes] : files) out.write(path, bytes);
    progress(++done, standings.size());
  });
  const auto disclosed = [&](const Standing& standing) {
    return disclose(work.result_of(standing));
  };
  out.write("feedback.zip", make_feedback_zip(standings, disclosed, request.options.jobs, notices));
  for (const auto& [name, page] :
       make_repository_pages(standings, disclosed, request.options.jobs, notices))
    out.write("feedback/" + name, page);
}

// Returns a sentence about it.
std::string write_gradebook(Gradebook& gradebook, const std::string& source,
                            const std::vector<Standing>& standings, OutputFolder& out,
                            Notices& notices) {
  const std::size_t filled = fill_gradebook(gradebook, standings, notices);
  out.write("gradebook.csv", gradebook.bytes());
  // Blackboard gives its tab-separated text this extension, and goes by it on upload.
  if (extension_of(source) == ".xls") out.write("gradebook.xls", gradebook.bytes());
  const std::string max_score =
      format_marks(gradebook.out_of().value_or(standings[0].reckoning.mark.max_score));
  if (!gradebook.out_of())
    notices.push_back({Topic::kDoubt, fmt::format("The gradebook gives no maximum, so its marks "
                                                  "are out of {}. For another, use --out-of.",
                                                  max_score)});
  if (filled == 0) return "No row of the gradebook was filled in.";
  return printable(fmt::format("gradebook.csv has {} of its {} filled in, under \"{}\", out of {}.",
                               filled, counted(gradebook.people().size(), "row"),
                               gradebook.column_name(), max_score));
}

void describe_inputs(const Course& course, const ClassRequest& request,
                     const std::list<Download>& downloads, Notices& notices) {
  constexpr std::size_t kMostWarnings = 30;
  for (const Download& download : downloads) {
    notices.push_back(
        {Topic::kRun, printable(fmt::format("{} was read as a {} download, of {}.",
                                            download.input(), name_of(download.platform()),
                                            counted(download.uploads().size(), "submission")))});
    for (std::size_t i = 0; i < std::min(download.warnings().size(), kMostWarnings); ++i)
      notices.push_back({Topic::kDoubt, excerpt(download.warnings()[i], 300)});
    if (download.warnings().size() > kMostWarnings)
      notices.push_back(
          {Topic::kDoubt, printable(download.input()) + " has " +
                              counted(download.warnings().size() - kMostWarnings, "more file") +
                              " that could not be used."});
  }
  for (const std::string& path : spreadsheets_of(request)) {
    const std::string guess = !request.gradebook_options.code_page.empty()
                                  ? ""
                                  : Sheet(read_file(path), path).code_page();
    if (!guess.empty())
      notices.push_back(
          {Topic::kRun, printable(fmt::format("{} is not Unicode, and was read as {}. If its text "
                                              "looks wrong, give its encoding with --encoding.",
                                              path, guess))});
  }
  notices.push_back({Topic::kRun, course.origin.empty()
                                      ? "The suite is the built-in one."
                                      : printable("The suite is " + course.origin + ".")});
  for (const std::string& warning : course.warnings) notices.push_back({Topic::kDoubt, warning});
  if (request.options.quick)
    notices.push_back({Topic::kDoubt, "These are --quick marks, without the memory checks."});
}

void describe_kept_files(const OutputFolder& out, Notices& notices) {
  std::map<std::string, std::vector<std::string>> by_reason;
  for (const auto& [name, why] : out.kept()) by_reason[why].push_back(name);
  for (auto& [why, names] : by_reason) {
    std::ranges::sort(names);  // Reports are written by several threads, in no fixed order.
    notices.push_back({Topic::kKeptFile,
                       printable(fmt::format("Moved to {}, because each {}: {}", out.kept_folder(),
                                             why, excerpt(join(names, ", "), 400)))});
  }
  if (by_reason.contains("had been edited by hand"))
    notices.push_back(
        {Topic::kKeptFile, "To change a mark for good, give an override in the marks file."});
}

// The spreadsheets that people may go on editing while a class is graded.
class WatchedFiles {
 public:
  explicit WatchedFiles(const ClassRequest& request) {
    for (const std::string& path : spreadsheets_of(request)) as_read_[path] = read_file(path);
  }

  const std::string& as_read(const std::string& path) const { return as_read_.at(path); }

  // The path of one that has changed since, or an empty string.
  std::string changed() const {
    for (const auto& [path, bytes] : as_read_) {
      if (read_file(path) != bytes) return printable(path);
    }
    return "";
  }

 private:
  Files as_read_;
};

std::vector<MarksRow> read_marks(const ClassRequest& request, const WatchedFiles& files,
                                 const Rubric& rubric, Notices& notices) {
  std::vector<MarksRow> rows;
  for (const std::string& path : request.marks) {
    if (std::ranges::count(request.marks, path) > 1) throw InputError(path + ": it is given twice");
    MarksFile file =
        read_marks_file(files.as_read(path), path, rubric, request.gradebook_options.code_page);
    if (const std::size_t count = std::ranges::count_if(
            file.rows, [](const MarksRow& row) { return !row.comment.empty(); }))
      notices.push_back(
          {Topic::kRun, printable(fmt::format("Students see the comments in {}, on {}. For notes "
                                              "of your own, start the heading with #.",
                                              path, counted(count, "row")))});
    std::ranges::move(file.rows, std::back_inserter(rows));
    for (const std::string& heading : file.unread_columns)
      notices.push_back(
          {Topic::kDoubt, printable(fmt::format(
                              "The column \"{}\" of {} was ignored. For students to see it, call "
                              "it comment; to keep it to yourself, start its heading with #.",
                              excerpt(heading, 60), path))});
  }
  return rows;
}

std::list<Download> read_downloads(const ClassRequest& request, const Course& course,
                                   std::set<std::string> known_ids, Notices& notices) {
  GitOptions git{request.is_git, request.branch};
  if (!request.pushes.empty()) git.pushes = read_pushes(request.pushes);
  Pushes unclaimed = git.pushes;
  std::list<Download> downloads;
  for (const std::string& input : request.inputs) {
    for (const Upload& upload :
         downloads.emplace_back(input, request.out, course.assignment->interface(), known_ids, git)
             .uploads()) {
      if (upload.platform != Platform::kGit) continue;
      known_ids.insert(upload.id);
      for (const std::string& name : {upload.id, upload.repository}) unclaimed.erase(lower(name));
    }
  }
  if (request.is_git && std::ranges::count(downloads, Platform::kGit, &Download::platform) == 0)
    throw InputError("--git: no input is a folder of clones, bare repositories or bundles");
  for (const auto& [id, pushes] : unclaimed)
    notices.push_back({Topic::kDoubt, printable(fmt::format("{}: no repository has the id \"{}\".",
                                                            pushes[0].place, excerpt(id, 60)))});
  return downloads;
}

// Returns nullopt, with nothing written but the cache, if `may_give_up` and a spreadsheet changed
// while the class was being graded.
std::optional<ClassOutcome> try_class(const Course& course, const Sandbox& sandbox,
                                      const ClassRequest& request, Notices notices,
                                      bool may_give_up) {
  const std::string& code_page = request.gradebook_options.code_page;
  const WatchedFiles files(request);
  std::optional<Gradebook> gradebook;
  if (!request.gradebook.empty())
    gradebook.emplace(files.as_read(request.gradebook), request.gradebook,
                      request.gradebook_options, course.assignment_name());
  const std::vector<MarksRow> marks = read_marks(request, files, course.rubric, notices);
  const std::list<Download> downloads = read_downloads(
      request, course, gradebook ? gradebook->ids() : std::set<std::string>(), notices);
  std::vector<Standing> standings = make_standings(
      make_roster(downloads, gradebook ? &*gradebook : nullptr, marks, course.rubric, notices),
      course.rubric);
  const std::vector<CodeSample> outside_code = read_outside_code(request.earlier, course, notices);

  OutputFolder out(request.out);
  const GradedWork work(course, sandbox, request, to_be_graded(standings, course.rubric));
  if (may_give_up && !files.changed().empty()) return std::nullopt;
  reckon_marks(standings, course.rubric, notices);
  for (Standing& standing : standings) add_comments(standing, work.code_of(standing), notices);

  keep_if_students_would_be_lost(out, standings, notices);
  const auto marked = std::ranges::count_if(
      standings, [](const Standing& each) { return each.score().has_value(); });
  std::string headline =
      fmt::format("There is a mark for {} of {}.", marked, counted(standings.size(), "student"));
  if (gradebook)
    headline += " " + write_gradebook(*gradebook, request.gradebook, standings, out, notices);
  describe_inputs(course, request, downloads, notices);
  write_reports(standings, work, request, out, notices);
  if (const std::string path = files.changed(); !path.empty())
    notices.push_back(
        {Topic::kDoubt, path + " changed during this run, too late to be counted. Run it again."});
  offer_marks_file(out, request.marks, code_page, standings, course.rubric, notices);
  out.write("grades.csv", render_grades_csv(standings, course.rubric, notices));
  report_close_pairs(standings, work, outside_code, course, request, out, notices);
  out.keep_stale_reports();
  // The page itself may have to be kept, so only the terminal can tell of every file that was.
  Notices on_page = notices;
  describe_kept_files(out, on_page);
  out.write("index.html",
            render_class_page(course, standings, headline, attention_lists(on_page, standings)));
  out.shorten_list();

  describe_kept_files(out, notices);
  notices.push_back({Topic::kRun, work.describe_reuse() + " Confined by " +
                                      join(sandbox.protections(), ", ") + "."});
  const bool fits = std::ranges::any_of(
      standings, [](const Standing& each) { return !each.student.rows.empty(); });
  return ClassOutcome{
      fmt::format("{}{}\nOpen {}\n", render_attention(attention_lists(notices, standings)),
                  headline, printable(out / "index.html")),
      !gradebook || fits};
}

}  // namespace

ClassOutcome grade_class(const Course& course, const Sandbox& sandbox,
                         const ClassRequest& request) {
  refuse_outputs_as_inputs(request);
  require_sound_adapter(course, sandbox);
  if (std::optional<ClassOutcome> outcome = try_class(course, sandbox, request, {}, true))
    return *outcome;
  // The results are in the cache by now, so this takes no time.
  const Notice notice{
      Topic::kRun, "The marks file or the gradebook changed during this run, and was read again."};
  return try_class(course, sandbox, request, {notice}, false).value();
}

}  // namespace buddylab
