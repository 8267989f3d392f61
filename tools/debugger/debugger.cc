#include "tools/debugger/debugger.h"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <filesystem>
#include <iostream>
#include <system_error>
#include <utility>

#include "support/error.h"
#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "support/text/text.h"
#include "tools/submission/run/driver_session.h"

namespace buddylab {
namespace {

// The driver calls buddylab_failing_call_is_next() at the right moment, so each `run` stops at the
// same call.
constexpr const char* kGdbScript = R"(set breakpoint pending off
set args < "{input}"
break buddylab_failing_call_is_next
commands
silent
tbreak {function}
continue
end
run
)";

// Runs a program in the foreground. Ctrl-C is then meant for that, and must not end this process.
bool run_in_foreground(std::vector<std::string> arguments) {
  std::vector<char*> pointers;
  pointers.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) pointers.push_back(argument.data());
  pointers.push_back(nullptr);
  pid_t child = 0;
  if (const int error =
          posix_spawn(&child, pointers[0], nullptr, nullptr, pointers.data(), environ))
    throw std::system_error(error, std::generic_category(), "cannot start " + arguments[0]);
  const auto old_handler = std::signal(SIGINT, SIG_IGN);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  std::signal(SIGINT, old_handler);
  return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

}  // namespace

DebugTarget debug_target(const Program& program, const FailingCall& call) {
  BuildSettings settings = program.settings();
  // gdb can then expand the student's macros, and no variable is optimised away.
  for (std::vector<std::string>* const flags : {&settings.c_flags, &settings.cxx_flags})
    flags->insert(flags->end(), {"-g3", "-O0"});
  return {{.files = program.sources(), .entry = program.objects().at(0).source},
          program.interface(),
          settings,
          call};
}

void require_gdb() {
  if (!find_program("gdb"))
    throw InputError("gdb is not installed. On Debian or Ubuntu: sudo apt install gdb");
}

bool run_gdb(const DebugTarget& target, const Sandbox& sandbox, const std::string& source_folder,
             const std::vector<std::string>& arguments) {
  const Program program(target.submission, target.interface, target.settings, sandbox);
  if (needs_emulator(program))
    throw InputError(
        "This assignment is built as 32-bit code, which this machine runs only under an emulator, "
        "where gdb cannot follow it. Use an x86-64 Linux machine whose kernel runs 32-bit "
        "programs, "
        "or step through the calls with --format html.");
  const TempFolder folder;
  write_files(folder / "sources", program.sources());
  write_file(folder / "input",
             input_for_debugger(program, target.call.request, target.call.records_before));
  // A failing call that is to no function of the student's is stopped at in their malloc.
  const std::string& function =
      target.call.function.empty() ? target.interface.roles.malloc : target.call.function;
  write_file(folder / "script",
             fmt::format(fmt::runtime(kGdbScript), fmt::arg("input", folder / "input"),
                         fmt::arg("function", function)));
  std::cout << printable(fmt::format(
                   "gdb will stop at the start of {}, in `{}`. There, `next` runs a line, `step` "
                   "enters a\nfunction, `print` shows a value, `continue` goes on, and `run` "
                   "starts again.\n\n",
                   function, target.call.text))
            << std::flush;
  std::vector<std::string> command = {
      *find_program("gdb"), "-q",
      // Nothing that a submission brings is run as a script.
      "-iex", "set auto-load local-gdbinit off", "-d", folder / "sources", "-d",
      std::filesystem::absolute(source_folder.empty() ? "." : source_folder), "-x",
      folder / "script", program.path()};
  command.insert(command.end(), arguments.begin(), arguments.end());
  return run_in_foreground(std::move(command));
}

}  // namespace buddylab
