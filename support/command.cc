#include "support/command.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <system_error>

#include "support/files/descriptor.h"

namespace buddylab {
namespace {

std::vector<char*> as_pointers(std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  pointers.reserve(texts.size() + 1);
  for (std::string& text : texts) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace

ProgramAnswer call_program(const ProgramCall& call) {
  constexpr rlimit kSeconds{60, 60};
  constexpr rlimit kFileBytes{1 << 30, 1 << 30};
  std::vector<std::string> arguments = call.arguments;
  std::vector<std::string> variables = call.environment.value_or(std::vector<std::string>());
  const std::vector<char*> argv = as_pointers(arguments);
  const std::vector<char*> envp = as_pointers(variables);
  const Descriptor input = Descriptor::in_memory(call.input);
  const Descriptor output = Descriptor::in_memory();
  const Descriptor errors = Descriptor::in_memory();
  std::signal(SIGCHLD, SIG_DFL);  // If it were ignored, there would be no status to wait for.
  const pid_t child = fork();
  if (child < 0)
    throw std::system_error(errno, std::generic_category(), "cannot start " + arguments[0]);
  if (child == 0) {
    dup2(input.get(), STDIN_FILENO);
    dup2(output.get(), STDOUT_FILENO);
    dup2(errors.get(), STDERR_FILENO);
    if (call.is_limited) {
      setrlimit(RLIMIT_CPU, &kSeconds);
      setrlimit(RLIMIT_FSIZE, &kFileBytes);
    }
    execve(argv[0], argv.data(), call.environment ? envp.data() : environ);
    errors.write_all(std::strerror(errno));
    _exit(127);
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (WIFSIGNALED(status)) return {false, "", strsignal(WTERMSIG(status))};
  return {WEXITSTATUS(status) == 0, output.contents(), errors.contents()};
}

}  // namespace buddylab
