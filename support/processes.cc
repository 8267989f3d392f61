#include "support/processes.h"

#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <map>
#include <system_error>
#include <utility>

#include "support/files/descriptor.h"

namespace buddylab {
namespace {

// This counts only a task's own CPU time, and not that of the programs that it starts.
constexpr time_t kMostCpuSeconds = 900;

[[noreturn]] void be_the_child(pid_t parent, const std::function<std::string()>& task,
                               const Descriptor& answer) {
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent) _exit(1);
  for (const int signal : {SIGABRT, SIGSEGV, SIGPROF}) std::signal(signal, SIG_DFL);
  const itimerval limit{.it_value = {kMostCpuSeconds, 0}};
  setitimer(ITIMER_PROF, &limit, nullptr);
  // _exit() leaves alone the temporary folders and the buffered output that are the parent's.
  try {
    _exit(answer.write_all(task()) ? 0 : 1);
  } catch (const std::exception& error) {
    answer.write_all(error.what());
    _exit(2);
  }
}

ProcessAnswer answer_of(int status, const Descriptor& answer) {
  if (WIFSIGNALED(status))
    return {false, fmt::format("its process was ended by signal {} ({})", WTERMSIG(status),
                               strsignal(WTERMSIG(status)))};
  if (WEXITSTATUS(status) == 1) return {false, "its process could not hand back its result"};
  return {WEXITSTATUS(status) == 0, answer.contents()};
}

}  // namespace

void for_each_in_own_process(std::size_t count, unsigned jobs,
                             const std::function<std::string(std::size_t)>& task,
                             const std::function<void(std::size_t, const ProcessAnswer&)>& take) {
  std::signal(SIGCHLD, SIG_DFL);  // If it were ignored, there would be no status to wait for.
  const pid_t parent = getpid();
  std::map<pid_t, std::pair<std::size_t, Descriptor>> running;
  for (std::size_t next = 0; next < count || !running.empty();) {
    if (next < count && running.size() < std::max(jobs, 1U)) {
      const std::size_t index = next++;
      Descriptor answer = Descriptor::in_memory();
      const pid_t child = fork();
      if (child == 0) be_the_child(parent, [&] { return task(index); }, answer);
      if (child < 0)
        take(index, {false, fmt::format("no process could be started: {}", std::strerror(errno))});
      if (child > 0) running.try_emplace(child, index, std::move(answer));
      continue;
    }
    int status = 0;
    const pid_t child = wait(&status);
    if (child < 0 && errno != EINTR)
      throw std::system_error(errno, std::generic_category(), "cannot wait for a process");
    if (const auto ended = running.extract(child))
      take(ended.mapped().first, answer_of(status, ended.mapped().second));
  }
}

}  // namespace buddylab
