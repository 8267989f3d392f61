#include "tools/classroom/cluster/shard.h"

#include <fmt/core.h>
#include <sys/utsname.h>

#include <algorithm>
#include <vector>

#include "support/error.h"
#include "support/files/files.h"
#include "support/processes.h"
#include "support/text/text.h"
#include "tools/classroom/cache.h"
#include "tools/grader/grade.h"
#include "tools/report/json.h"

namespace buddylab {
namespace {

Submission unpack_submission(const std::string& packed) {
  Files parts = unpack_files(packed);
  Submission submission{.files = unpack_files(parts["files"]), .entry = parts["entry"]};
  for (const std::string_view note : split_at(parts["notes"], '\0'))
    submission.notes.emplace_back(note);
  if (parts.contains("make_flags")) submission.make_flags = parts["make_flags"];
  return submission;
}

void require_same_conditions(const Files& wanted, const Files& here) {
  if (wanted == here) return;
  utsname machine{};
  uname(&machine);
  const auto differs = [&](const char* name) { return wanted.at(name) != here.at(name); };
  throw InputError(fmt::format("The node {} was refused, because {} than where `class` was run.",
                               machine.nodename,
                               differs("toolchain") ? "it has another compiler, linker or Valgrind"
                               : differs("protections") ? "its kernel confines code in other ways"
                                                        : "the suite is different there"));
}

}  // namespace

std::string pack_submission(const Submission& submission) {
  Files parts = {{"files", pack_files(submission.files)}, {"entry", submission.entry}};
  for (const std::string& note : submission.notes) parts["notes"] += note + '\0';
  if (submission.make_flags) parts["make_flags"] = *submission.make_flags;
  return pack_files(parts);
}

void grade_shard(const ShardFolder& folder, std::size_t shard, const Course& course,
                 const Sandbox& sandbox, const GradeOptions& options) {
  const ResultCache cache(folder.cache, course, options, sandbox);
  require_same_conditions(unpack_files(read_file(folder.conditions())), cache.conditions());
  const std::string list = read_file(folder.keys_of(shard));
  std::vector<std::string> keys;
  for (const std::string_view key : split_lines(list)) {
    if (!cache.has(std::string(key))) keys.emplace_back(key);
  }
  if (keys.empty()) return;
  prepare_to_grade(course, sandbox, options.jobs);
  const auto grade_one = [&](std::size_t i) {
    const Submission submission =
        unpack_submission(read_file(folder.submissions() + "/" + keys[i]));
    return render_json(grade(course, submission, sandbox, options_for_each(options, keys.size())));
  };
  for_each_in_own_process(
      keys.size(), options.jobs, grade_one, [&](std::size_t i, const ProcessAnswer& answer) {
        const Result result =
            answer.has_finished
                ? parse_result(answer.text).value()
                : ungraded(course, Status::kGraderError, "It could not be graded: " + answer.text);
        if (result.status == Status::kGraderError)
          write_file(folder.grader_errors() + "/" + keys[i], render_json(result));
        cache.store(keys[i], result);
      });
}

void prepare_to_grade(const Course& course, const Sandbox& sandbox, unsigned jobs) try {
  course.assignment->prepare_for_class(course, sandbox, jobs);
} catch (const std::runtime_error&) {
  return;  // Each student's grading then tries for itself, and says what is wrong.
}

GradeOptions options_for_each(GradeOptions options, std::size_t submissions) {
  options.jobs = std::max<std::size_t>(1, options.jobs / submissions);
  options.withdraws_checks = false;
  return options;
}

}  // namespace buddylab
