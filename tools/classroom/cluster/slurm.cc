#include "tools/classroom/cluster/slurm.h"

#include <fmt/core.h>
#include <unistd.h>

#include <utility>

#include "support/command.h"
#include "support/error.h"
#include "support/text/text.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {

JobArray::JobArray(std::string name) : name_(std::move(name)) {
  for (const std::string program : {"sbatch", "squeue", "scancel"}) {
    if (!find_program(program))
      throw InputError("--slurm needs " + program +
                       ", which is not on the PATH. Run this on the cluster's login node");
  }
}

std::string JobArray::submit(std::size_t tasks, const std::string& log_folder,
                             std::vector<std::string> options,
                             const std::vector<std::string>& command) {
  // Of two options the later counts, so the user's may limit the array, but cannot rename the job.
  options.insert(options.begin(), {*find_program("sbatch"), fmt::format("--array=0-{}", tasks - 1),
                                   "--open-mode=append",
                                   "--output=" + replace_all(log_folder, "%", "%%") + "/%a.log"});
  options.insert(options.end(), {"--parsable", "--job-name=" + name_});
  options.insert(options.end(), command.begin(), command.end());
  const ProgramAnswer answer = call_program({options});
  if (!answer.has_succeeded || trim(answer.output).empty())
    throw InputError("Slurm refused the job. Options for it go after --sbatch.\n" +
                     excerpt(trim(answer.errors), 2000));
  const std::vector<std::string_view> parts =
      split_at(split_lines(trim(answer.output)).back(), ';');
  if (parts.size() > 1) cluster_ = parts[1];
  return std::string(parts[0]);
}

std::vector<std::string> JobArray::command_about_job(const std::string& program) const {
  std::vector<std::string> command = {*find_program(program), "--name=" + name_,
                                      fmt::format("--user={}", getuid())};
  if (!cluster_.empty()) command.push_back("--clusters=" + cluster_);
  return command;
}

std::optional<std::vector<std::string>> JobArray::states() const {
  std::vector<std::string> command = command_about_job("squeue");
  command.insert(command.end(), {"--all", "--array", "--noheader", "--format=%T (%r)"});
  const ProgramAnswer answer = call_program({command});
  if (!answer.has_succeeded) return std::nullopt;
  std::vector<std::string> states;
  for (const std::string_view line : split_lines(answer.output)) {
    if (!line.starts_with("CLUSTER:"))
      states.push_back(replace_all(std::string(line), " (None)", ""));
  }
  return states;
}

void JobArray::cancel() const { call_program({command_about_job("scancel")}); }

}  // namespace buddylab
