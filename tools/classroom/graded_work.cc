#include "tools/classroom/graded_work.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/error.h"
#include "support/files/files.h"
#include "support/processes.h"
#include "support/text/text.h"
#include "tools/classroom/cache.h"
#include "tools/classroom/classroom.h"
#include "tools/classroom/similarity/code_sample.h"
#include "tools/classroom/standing.h"
#include "tools/classroom/summary.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/report/json.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

struct Graded {
  Result result;
  std::string code;
  bool is_reused = false;
  std::string json = render_json(result);

  // These carry it from a student's own process. JSON has no zero byte.
  std::string packed() const { return (is_reused ? "1" : "0") + json + '\0' + code; }
  static Graded unpacked(const std::string& bytes) {
    const std::size_t end = bytes.find('\0');
    const std::string text = bytes.substr(1, end - 1);
    return {parse_result(text).value(), bytes.substr(end + 1), bytes[0] == '1', text};
  }
};

Graded grade_work(const Course& course, const Sandbox& sandbox, const Student& student,
                  const ResultCache& cache, const GradeOptions& options) {
  if (student.download == nullptr)
    return {ungraded(course, Status::kBuildFailed, "Nothing was handed in.")};
  Submission submission;
  try {
    submission = student.download->load(student.upload);
  } catch (const std::exception& error) {
    return {unreadable(course, error)};
  }
  const std::string key = cache.key_for(submission);
  const std::optional<Result> known = cache.find(key);
  const Result result = known ? *known : grade(course, submission, sandbox, options);
  if (!known) cache.store(key, result);
  return {result, own_code_of(submission, result, course), known.has_value()};
}

}  // namespace

GradedWork::GradedWork(const Course& course, const Sandbox& sandbox, const ClassRequest& request,
                       std::vector<Standing>& standings) {
  const ResultCache cache(request.out + "/cache", course, request.options, sandbox);
  const std::size_t count = 1 + std::ranges::max_element(standings, {}, &Standing::work)->work;
  GradeOptions options = request.options;
  options.jobs = std::max<std::size_t>(1, options.jobs / count);
  std::vector<ResultSummary> summaries(count);
  code_.resize(count);

  std::size_t done = 0;
  request.progress(0, count);
  try {
    course.assignment->prepare_for_class(course, sandbox, request.options.jobs);
  } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch)
    // Each student's grading then tries for itself, and says what is wrong.
  }
  const auto grade_one = [&](std::size_t work) {
    return grade_work(course, sandbox, std::ranges::find(standings, work, &Standing::work)->student,
                      cache, options)
        .packed();
  };
  for_each_in_own_process(
      count, request.options.jobs, grade_one, [&](std::size_t work, const ProcessAnswer& answer) {
        Graded graded = answer.has_finished
                            ? Graded::unpacked(answer.text)
                            : Graded{ungraded(course, Status::kGraderError,
                                              "It could not be graded: " + answer.text)};
        try {
          write_file(folder_ / std::to_string(work), graded.json);
        } catch (const AccessError&) {
          without_room_[work] = graded.result;
        }
        summaries[work] = summarise(graded.result);
        code_[work] = std::move(graded.code);
        reused_ += graded.is_reused ? 1 : 0;
        request.progress(++done, count);
      });
  for (Standing& standing : standings) standing.summary = summaries[standing.work];
}

Result GradedWork::result_of(const Standing& standing) const {
  Result result = without_room_.contains(standing.work)
                      ? without_room_.at(standing.work)
                      : parse_result(read_file(folder_ / std::to_string(standing.work))).value();
  if (standing.has_other_parts()) result.final_mark = standing.reckoning.mark;
  return result;
}

std::string GradedWork::describe_reuse() const {
  return fmt::format("{} of {} reused from the cache.", reused_, counted(code_.size(), "result"));
}

}  // namespace buddylab
