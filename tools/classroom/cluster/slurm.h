#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace buddylab {

struct SlurmOptions {
  bool is_on = false;
  std::vector<std::string> sbatch;  // The user's own options for it.
  std::optional<std::uint64_t> shards;
  // The options that make `buddylab shard` load the same course as this run has.
  std::vector<std::string> course_options;
};

// One job array of this user's. It is known by its name, so that a later run can find what an
// earlier one left behind.
class JobArray {
 public:
  // Throws InputError if Slurm's commands are not installed.
  explicit JobArray(std::string name);

  // Each task runs `command`, whose first word is a script. Returns the job's number. Throws
  // InputError if Slurm refuses it.
  std::string submit(std::size_t tasks, const std::string& log_folder,
                     std::vector<std::string> options, const std::vector<std::string>& command);
  // The state of each task that has not ended, such as "RUNNING" or "PENDING (Resources)". Nullopt
  // if Slurm does not answer.
  std::optional<std::vector<std::string>> states() const;
  void cancel() const;

 private:
  std::vector<std::string> command_about_job(const std::string& program) const;

  std::string name_;
  std::string cluster_;  // Empty unless the job went to another cluster than this one.
};

}  // namespace buddylab
