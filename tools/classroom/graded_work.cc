#include "tools/classroom/graded_work.h"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>

#include "support/files.h"
#include "support/parallel.h"
#include "support/text.h"
#include "tools/classroom/cache.h"
#include "tools/classroom/classroom.h"
#include "tools/classroom/similarity/code_sample.h"
#include "tools/classroom/standing.h"
#include "tools/classroom/summary.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/report/json.h"
#include "tools/submission/submission.h"

namespace buddylab {
namespace {

struct Graded {
  Result result;
  std::string code;
  bool is_reused = false;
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
  std::mutex mutex;
  std::size_t done = 0;
  request.progress(0, count);
  parallel_for(count, request.options.jobs, [&](std::size_t work) {
    Graded graded =
        grade_work(course, sandbox, std::ranges::find(standings, work, &Standing::work)->student,
                   cache, options);
    write_file(folder_ / std::to_string(work), render_json(graded.result));
    summaries[work] = summarise(graded.result);
    code_[work] = std::move(graded.code);
    const std::lock_guard guard(mutex);
    reused_ += graded.is_reused ? 1 : 0;
    request.progress(++done, count);
  });
  for (Standing& standing : standings) standing.summary = summaries[standing.work];
}

Result GradedWork::result_of(const Standing& standing) const {
  Result result = parse_result(read_file(folder_ / std::to_string(standing.work))).value();
  if (standing.has_other_parts()) result.final_mark = standing.reckoning.mark;
  return result;
}

std::string GradedWork::describe_reuse() const {
  return fmt::format("{} of {} reused from the cache.", reused_, counted(code_.size(), "result"));
}

}  // namespace buddylab
