#include "tools/classroom/graded_work.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "support/error.h"
#include "support/files/files.h"
#include "support/processes.h"
#include "support/text/text.h"
#include "tools/classroom/cache.h"
#include "tools/classroom/classroom.h"
#include "tools/classroom/cluster/cluster.h"
#include "tools/classroom/cluster/shard.h"
#include "tools/classroom/similarity/code_sample.h"
#include "tools/classroom/standing.h"
#include "tools/classroom/summary.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/score.h"
#include "tools/report/json.h"
#include "tools/submission/find/c_tokens.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

struct Graded {
  Result result;
  Files code;
  bool is_reused = false;
  std::string json = render_json(result);

  // These carry it from a student's own process.
  std::string packed() const {
    return pack_files(
        {{"json", json}, {"code", pack_files(code)}, {"reused", is_reused ? "yes" : ""}});
  }
  static Graded unpacked(const std::string& bytes) {
    Files parts = unpack_files(bytes);
    return {parse_result(parts["json"]).value(), unpack_files(parts["code"]),
            !parts["reused"].empty(), parts["json"]};
  }
};

bool is_starter(const Submission& submission, const Result& result, const Course& course) {
  const auto is_as_given = [&](const std::string& path) {
    const auto file = submission.files.find(path);
    return file != submission.files.end() &&
           std::ranges::any_of(course.assignment->data().starter, [&](const auto& given) {
             return c_tokens(given.second) == c_tokens(file->second);
           });
  };
  if (result.files.empty()) return false;
  const auto main_file = submission.files.find(result.files[0]);
  return std::ranges::all_of(result.files, is_as_given) ||
         (result.files.size() == 1 && main_file != submission.files.end() &&
          is_untouched_starter(main_file->second, course.assignment->interface()));
}

// `grade_anew` is called unless the cache has the result.
Graded grade_work(
    const Course& course, const Student& student, const ResultCache& cache,
    const std::function<Result(const Submission&, const std::string& key)>& grade_anew) {
  if (student.download == nullptr)
    return {ungraded(course, Status::kBuildFailed, "Nothing was handed in.")};
  Submission submission;
  try {
    submission = student.download->load(student.upload);
  } catch (const std::exception& error) {
    Result result = unreadable(course, error);
    withdraw_checks(result, course.rubric);
    return {result};
  }
  const std::string key = cache.key_for(submission);
  const std::optional<Result> known = cache.find(key);
  Result result = known ? *known : grade_anew(submission, key);
  if (!known) cache.store(key, result);
  withdraw_checks(result, course.rubric);
  if (is_starter(submission, result, course))
    result.doubts.emplace_back(
        "What was graded is the starter, or does no more than the starter does. Their work may be "
        "elsewhere.");
  return {result, own_code_of(submission, result.files, course), known.has_value()};
}

}  // namespace

GradedWork::GradedWork(const Course& course, const Sandbox& sandbox, const ClassRequest& request,
                       const std::vector<Standing*>& standings) {
  const ResultCache cache(request.out + "/cache", course, request.options, sandbox);
  std::vector<const Student*> authors;  // By Standing::work.
  for (const Standing* const standing : standings) {
    if (standing->work == authors.size()) authors.push_back(&standing->student);
  }
  const std::size_t count = authors.size();
  const GradeOptions options = options_for_each(request.options, count);
  std::vector<ResultSummary> summaries(count);
  code_.resize(count);

  ClusterOutcome cluster;
  if (request.slurm.is_on)
    cluster = grade_on_cluster(authors, cache, request);
  else
    prepare_to_grade(course, sandbox, request.options.jobs);
  graded_on_cluster_ = cluster.graded;
  const auto grade_anew = [&](const Submission& submission, const std::string& key) {
    const auto failed = cluster.grader_errors.find(key);
    return failed != cluster.grader_errors.end() ? failed->second
                                                 : grade(course, submission, sandbox, options);
  };
  const auto grade_one = [&](std::size_t work) {
    return grade_work(course, *authors[work], cache, grade_anew).packed();
  };
  const ClassRequest::Meter progress =
      request.start_meter(request.slurm.is_on ? "results read" : "students");
  std::size_t done = 0;
  progress(0, count);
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
        progress(++done, count);
      });
  for (Standing* const standing : standings) standing->summary = summaries[standing->work];
}

Result GradedWork::result_of(const Standing& standing) const {
  Result result = without_room_.contains(standing.work)
                      ? without_room_.at(standing.work)
                      : parse_result(read_file(folder_ / std::to_string(standing.work))).value();
  if (standing.has_other_parts()) result.final_mark = standing.reckoning.mark;
  if (const std::string commit = standing.student.upload.commit(); !commit.empty())
    result.notes.push_back("The commit that was graded is " + commit + ".");
  if (standing.counts_earlier_attempt)
    result.notes.emplace_back(
        "This is your last attempt that was on time. It counts in place of your late one.");
  return result;
}

std::string GradedWork::describe_reuse() const {
  if (graded_on_cluster_ > 0)
    return counted(graded_on_cluster_, "submission") + " graded on the cluster.";
  return fmt::format("{} of {} reused from the cache.", reused_, counted(code_.size(), "result"));
}

}  // namespace buddylab
