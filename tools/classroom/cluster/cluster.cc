#include "tools/classroom/cluster/cluster.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <set>
#include <stdexcept>
#include <thread>
#include <utility>

#include "support/digest.h"
#include "support/files/files.h"
#include "support/own_program.h"
#include "support/processes.h"
#include "support/text/text.h"
#include "tools/classroom/cluster/shard.h"
#include "tools/classroom/cluster/slurm.h"
#include "tools/report/json.h"

namespace buddylab {
namespace {

using Keys = std::set<std::string>;

// A node needs no buddylab of its own: it runs a copy of this one, with its libraries.
constexpr const char* kShardScript = R"(#!/bin/sh
cache=$1
shift
here=$cache/slurm
exec "$here/lib/ld.so" --library-path "$here/lib" "$here/buddylab" shard "$cache" \
  --index "$SLURM_ARRAY_TASK_ID" --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@"
)";

// The stem of each file in a folder. Listing it also makes a network file system look afresh.
Keys stems_in(const std::string& folder) {
  Keys stems;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error))
    stems.insert(entry.path().stem());
  return stems;
}

// Writes each submission that has no result, and returns their keys. Work that cannot be loaded
// is left out, since saying so takes no time.
Keys put_out_submissions(const std::vector<const Student*>& students, const ResultCache& cache,
                         const ShardFolder& folder, unsigned jobs) {
  const auto put_out = [&](std::size_t i) -> std::string {
    if (students[i]->download == nullptr) return "";
    Submission submission;
    try {
      submission = students[i]->download->load(students[i]->upload);
    } catch (const std::exception&) {
      return "";
    }
    std::string key = cache.key_for(submission);
    if (cache.has(key)) return "";
    write_file(folder.submissions() + "/" + key, pack_submission(submission));
    return key;
  };
  Keys keys;
  std::string problem;
  for_each_in_own_process(students.size(), jobs, put_out,
                          [&](std::size_t, const ProcessAnswer& answer) {
                            if (!answer.has_finished) problem = answer.text;
                            if (!answer.text.empty()) keys.insert(answer.text);
                          });
  if (!problem.empty())
    throw std::runtime_error("the work could not be put out for the nodes: " + problem);
  return keys;
}

// Keys are digests, so dealing them out in order spreads the slow submissions at random.
void put_out_shards(const Keys& keys, std::size_t shards, const ResultCache& cache,
                    const ShardFolder& folder) {
  std::vector<std::string> lists(shards);
  std::size_t dealt = 0;
  for (const std::string& key : keys) lists[dealt++ % shards] += key + "\n";
  for (std::size_t i = 0; i < shards; ++i) write_file(folder.keys_of(i), lists[i]);
  write_file(folder.conditions(), pack_files(cache.conditions()));
  write_files(folder.path() + "/lib", own_libraries());
  write_files(folder.path(), {{"buddylab", own_program()}, {"shard.sh", kShardScript}});
  std::filesystem::create_directories(folder.logs());
}

// Such as "2 RUNNING, 1 PENDING (Resources)".
std::string describe_states(const std::vector<std::string>& states) {
  std::vector<std::string> parts;
  for (const std::string& state : std::set(states.begin(), states.end()))
    parts.push_back(fmt::format("{} {}", std::ranges::count(states, state), state));
  return join(parts, ", ");
}

// Returns how many of `left` have no result once all have one, or the job has ended.
std::size_t wait_for_results(Keys left, const JobArray& job, const ShardFolder& folder,
                             const ClassRequest& request) {
  using std::chrono::seconds;
  constexpr int kMostSilences = 20;
  const std::size_t total = left.size();
  const ClassRequest::Meter progress = request.start_meter("submissions");
  std::string last_states;
  int silences = 0;
  // A cluster's controller is shared, so it is asked less often as the job goes on.
  for (std::size_t round = 0;; ++round) {
    std::this_thread::sleep_for(seconds(std::min<std::size_t>(2 + round / 15, 30)));
    const std::optional<std::vector<std::string>> states = job.states();
    silences = states ? 0 : silences + 1;
    for (const std::string& place : {folder.cache, folder.grader_errors()}) {
      for (const std::string& key : stems_in(place)) left.erase(key);
    }
    progress(total - left.size(), total);
    if (left.empty() || (states && states->empty()) || silences == kMostSilences)
      return left.size();
    if (states && std::exchange(last_states, describe_states(*states)) != describe_states(*states))
      request.tell("Shards: " + printable(last_states) + ".");
  }
}

// The last line of each shard's log, once.
std::string last_words(const ShardFolder& folder) {
  Keys lines;
  for (const std::string& shard : stems_in(folder.logs())) {
    const std::string log = read_file(folder.logs() + "/" + shard + ".log");
    if (!trim(log).empty()) lines.insert("\n  " + excerpt(split_lines(trim(log)).back(), 300));
  }
  if (stems_in(folder.logs()).empty())
    return "\n  No shard wrote a log. The output folder must be one that the nodes share.";
  return join({lines.begin(), lines.end()}, "");
}

}  // namespace

ClusterOutcome grade_on_cluster(const std::vector<const Student*>& students,
                                const ResultCache& cache, const ClassRequest& request) {
  constexpr std::size_t kUsualShards = 16;
  const ShardFolder folder{std::filesystem::canonical(cache.folder())};
  JobArray job("buddylab-" + digest(folder.cache).substr(0, 12));
  job.cancel();  // It is left over if an earlier run was interrupted.
  std::error_code error;
  std::filesystem::remove_all(folder.path(), error);
  const Keys keys = put_out_submissions(students, cache, folder, request.options.jobs);
  if (keys.empty()) return {};

  const std::size_t shards =
      std::min<std::size_t>(keys.size(), request.slurm.shards.value_or(kUsualShards));
  put_out_shards(keys, shards, cache, folder);
  std::vector<std::string> command = {folder.path() + "/shard.sh", folder.cache};
  std::ranges::copy(request.slurm.course_options, std::back_inserter(command));
  const std::string number = job.submit(shards, folder.logs(), request.slurm.sbatch, command);
  request.tell(
      fmt::format("Slurm job {} has {} in {}. It goes on if you interrupt this, and the same "
                  "command then finishes the rest.",
                  number, counted(keys.size(), "submission"), counted(shards, "shard")));
  if (const std::size_t left = wait_for_results(keys, job, folder, request))
    throw std::runtime_error(
        fmt::format("the job ended with {} of {} still to grade. The others are kept, and the same "
                    "command finishes the rest. The logs are in {}.{}",
                    left, counted(keys.size(), "submission"), folder.logs(), last_words(folder)));
  job.cancel();
  ClusterOutcome outcome{keys.size()};
  for (const std::string& key : keys) {
    if (!cache.has(key))
      outcome.grader_errors[key] =
          parse_result(read_file(folder.grader_errors() + "/" + key)).value();
  }
  std::filesystem::remove_all(folder.path(), error);
  return outcome;
}

}  // namespace buddylab
