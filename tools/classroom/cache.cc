#include "tools/classroom/cache.h"

#include <unistd.h>

#include "support/digest.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/own_program.h"
#include "support/text/text.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/grader/rubric/score.h"
#include "tools/report/json.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/build/toolchain.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

Rubric without_weights(Rubric rubric) {
  rubric.max_score = 0;
  rubric.manual.clear();
  rubric.late.reset();
  rubric.groups.clear();
  rubric.penalties.clear();
  for (auto& [name, rule] : rubric.checks) {
    rule.weight.reset();
    rule.withdrawn.reset();
  }
  return rubric;
}

}  // namespace

ResultCache::ResultCache(std::string folder, const Course& course, const GradeOptions& options,
                         const Sandbox& sandbox)
    : folder_(std::move(folder)), course_(course) {
  std::string checks;
  // A check's weight matters only in whether it is 0, which keeps the sweeps from asking for the
  // same.
  for (const CheckSpec& check : course.checks)
    checks += check.name + " " + check.group +
              (course.rubric.gives_weight_to(check) ? "\n" : " unmarked\n");
  Files suite = course.files;
  std::erase_if(suite, [](const auto& file) {
    return extension_of(file.first) == ".md" || extension_of(file.first) == ".expected";
  });
  static const std::string grader = digest(own_program());
  conditions_ = {{"grader", grader},
                 {"toolchain", toolchain_identity()},
                 {"protections", join(sandbox.protections(), " ")},
                 {"suite", digest_files(suite)},
                 {"checks", checks},
                 {"rubric", format_rubric(without_weights(course.rubric))},
                 {"mode", options.quick ? "quick" : "full"}};
  course_digest_ = digest_files(conditions_);
}

std::string ResultCache::key_for(const Submission& submission) const {
  return digest(course_digest_ + digest_files(submission.files) + digest(submission.entry) +
                digest(submission.make_flags.value_or("none")) + join(submission.notes, "\n"));
}

bool ResultCache::has(const std::string& key) const {
  return access(path_of(key).c_str(), R_OK) == 0;
}

std::optional<Result> ResultCache::find(const std::string& key) const {
  if (!has(key)) return std::nullopt;
  std::optional<Result> result = parse_result(read_file(path_of(key)));
  if (!result) return std::nullopt;
  apply_weights(*result, course_.rubric);
  result->suite = course_.suite_digest;
  return result;
}

void ResultCache::store(const std::string& key, const Result& result) const {
  // A grader error is not stored, because it may not happen next time.
  if (result.status != Status::kGraderError) write_file(path_of(key), render_json(result));
}

}  // namespace buddylab
