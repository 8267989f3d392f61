#include "tools/classroom/classroom.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <mutex>

#include "support/descriptor.h"
#include "support/error.h"
#include "support/files.h"
#include "support/parallel.h"
#include "support/paths.h"
#include "support/text.h"
#include "tools/classroom/cache.h"
#include "tools/classroom/class_page.h"
#include "tools/classroom/download.h"
#include "tools/classroom/gradebook.h"
#include "tools/classroom/summary.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/grader/score.h"
#include "tools/report/findings.h"
#include "tools/report/json.h"
#include "tools/report/student_page.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/submission.h"

namespace buddylab {
namespace {

// Makes and locks the output folder, so that two runs cannot write to it at once. The kernel
// releases the lock when the process ends, however that happens.
Descriptor lock_folder(const std::string& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder + "/cache", error);
  if (error)
    throw InputError(fmt::format("{}: cannot make the folder: {}", folder, error.message()));
  Descriptor lock(open(folder.c_str(), O_RDONLY | O_CLOEXEC));
  if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw InputError(folder + ": another `buddylab class` is writing to it");
  }
  return lock;
}

// Writes a file only if its contents change, so that modification times show whose result changed.
void update_file(const std::string& path, const std::string& bytes) {
  if (access(path.c_str(), R_OK) != 0 || read_file(path) != bytes) write_file(path, bytes);
}

struct Graded {
  Result result;
  bool from_cache = false;
};

Graded grade_student(const Course& course, const Sandbox& sandbox, const Download& download,
                     const Student& student, const ResultCache& cache,
                     const GradeOptions& options) {
  Submission submission;
  try {
    submission = download.load(student);
  } catch (const std::exception& error) {
    return {unreadable(course, error)};
  }
  const std::string key = cache.key_for(submission);
  if (std::optional<Result> known = cache.find(key)) return {std::move(*known), true};
  Result result = grade(course, submission, sandbox, options);
  cache.store(key, result);
  return {std::move(result)};
}

void write_student(const std::string& out, const StudentSummary& summary, const Result& result) {
  update_file(fmt::format("{}/results/{}.json", out, summary.page), render_json(result));
  update_file(fmt::format("{}/students/{}.html", out, summary.page),
              render_html(disclose(result), summary.name));
  if (summary.has_staff_page)
    update_file(fmt::format("{}/staff/{}.html", out, summary.page),
                render_html(result, summary.name));
}

void fill_gradebook(Gradebook& gradebook, const std::vector<StudentSummary>& summaries,
                    const std::string& path, std::vector<std::string>& notes) {
  std::vector<std::string> not_in_gradebook;
  for (const StudentSummary& summary : summaries) {
    const auto score =
        summary.status == Status::kGraderError ? std::nullopt : std::optional(summary.score);
    if (!gradebook.enter(summary.id, score, summary.max_score))
      not_in_gradebook.push_back(fmt::format("{} ({})", summary.name, summary.id));
  }
  write_file(path, gradebook.bytes());
  notes.push_back(printable(
      fmt::format("{} has the grades in \"{}\", out of {}.", name_of(path), gradebook.column_name(),
                  format_marks(gradebook.out_of().value_or(summaries[0].max_score)))));
  if (gradebook.replaced() > 0)
    notes.push_back("It replaces " + counted(gradebook.replaced(), "earlier grade") +
                    " in that column.");
  if (!not_in_gradebook.empty())
    notes.push_back("Handed in, but not in the gradebook: " + join(not_in_gradebook, "; ") + ".");
  const std::vector<std::string> absent = gradebook.absent();
  if (!absent.empty())
    notes.push_back("In the gradebook, but handed nothing in: " + join(absent, "; ") + ".");
}

}  // namespace

std::vector<std::string> grade_class(const Course& course, const Sandbox& sandbox,
                                     const ClassRequest& request) {
  const std::string filled = request.out + "/gradebook.csv";
  std::optional<Gradebook> gradebook;
  if (!request.gradebook.empty()) {
    gradebook.emplace(read_file(request.gradebook), request.gradebook, request.gradebook_options,
                      course.assignment_name());
    for (const std::string& output_path : {filled, request.out + "/grades.csv"}) {
      std::error_code error;
      if (!std::filesystem::equivalent(request.gradebook, output_path, error)) continue;
      throw InputError(request.gradebook +
                       ": it would be overwritten; move it, or choose another --out");
    }
  }
  const Download download(request.input, request.out, course.assignment->interface());
  const Descriptor lock = lock_folder(request.out);
  const ResultCache cache(request.out + "/cache", course, request.options, sandbox);

  const std::vector<Student>& students = download.students();
  GradeOptions student_options = request.options;
  student_options.jobs = std::max<std::size_t>(1, student_options.jobs / students.size());
  std::vector<StudentSummary> summaries(students.size());
  std::mutex mutex;
  std::size_t done = 0;
  std::size_t unchanged = 0;
  request.progress(0, students.size());
  parallel_for(students.size(), request.options.jobs, [&](std::size_t i) {
    const auto [result, from_cache] =
        grade_student(course, sandbox, download, students[i], cache, student_options);
    summaries[i] = summarise(students[i], result);
    if (gradebook)
      summaries[i].name = gradebook->name_of(summaries[i].id).value_or(summaries[i].name);
    write_student(request.out, summaries[i], result);
    const std::lock_guard guard(mutex);
    unchanged += from_cache ? 1 : 0;
    request.progress(++done, students.size());
  });

  const auto count = [&](Status status) {
    return std::ranges::count(summaries, status, &StudentSummary::status);
  };
  std::vector<std::string> notes = {
      fmt::format("{} download: {} graded, {} could not be built, {} hit a fault of the grader.",
                  download.platform(), count(Status::kGraded), count(Status::kBuildFailed),
                  count(Status::kGraderError))};
  notes.push_back(course.origin.empty() ? "The suite is the built-in one."
                                        : printable("The suite is " + course.origin + "."));
  if (request.options.quick)
    notes.emplace_back("These are --quick marks, without the memory checks.");
  if (gradebook) fill_gradebook(*gradebook, summaries, filled, notes);
  if (gradebook && !gradebook->code_page().empty() && request.gradebook_options.code_page.empty()) {
    notes.push_back("The gradebook is not Unicode, and was read as " + gradebook->code_page() +
                    ". If its names look wrong, give its encoding with --encoding.");
  }
  for (const std::string& warning : download.warnings()) {
    if (notes.size() < 30) notes.push_back(excerpt(warning, 300));
  }
  notes.push_back("Confined by " + join(sandbox.protections(), ", ") + ".");
  update_file(request.out + "/grades.csv", render_grades_csv(summaries));
  update_file(request.out + "/index.html", render_class_page(course, summaries, notes));

  for (const StudentSummary& summary : summaries) {
    if (summary.status != Status::kGraded)
      notes.push_back(fmt::format("{} ({}): {}: {}", summary.name, summary.id,
                                  name_of(summary.status), summary.reason));
  }
  notes.push_back(fmt::format("{} of {} reused from the cache. Open {}/index.html", unchanged,
                              counted(summaries.size(), "result"), printable(request.out)));
  return notes;
}

}  // namespace buddylab
