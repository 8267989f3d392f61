// Starts a process with every protection in place before its first instruction.
#include <fcntl.h>
#include <fmt/core.h>
#include <linux/capability.h>
#include <linux/seccomp.h>
#include <linux/securebits.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>
#include <tuple>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <filesystem>
#include <system_error>

#include "support/files/descriptor.h"
#include "support/files/temp_folder.h"
#include "support/text/text.h"
#include "tools/sandbox/filters.h"
#include "tools/sandbox/landlock.h"
#include "tools/sandbox/sandbox.h"
#include "tools/sandbox/without_landlock.h"

namespace buddylab {
namespace {

// Everything that the child needs, prepared in advance. After vfork the child shares the parent's
// memory, so it must not allocate. It reports a failure by setting `failed` and `cause`.
struct Launch {
  const Job& job;
  std::vector<char*> arguments;
  std::vector<char*> environment;
  int streams[3];
  int ruleset;
  Filter filter;
  bool as_nobody;
  pid_t parent = getpid();
  const char* volatile failed = nullptr;
  volatile int cause = 0;
};

std::vector<char*> c_strings(const std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (const std::string& text : strings) pointers.push_back(const_cast<char*>(text.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

// Landlock can only allow. So a folder that holds `file` gives way to all else that is in it.
std::vector<std::string> all_but(const std::string& file, const std::vector<std::string>& paths) {
  if (file.empty()) return paths;
  std::vector<std::string> rest;
  for (const std::string& path : paths) {
    std::error_code error;
    const std::string real = std::filesystem::canonical(path, error);
    if (error || real == file) continue;
    std::vector<std::string> inside;
    if (!file.starts_with(real + "/")) {
      rest.push_back(real);
      continue;
    }
    for (const auto& entry : std::filesystem::directory_iterator(real, error)) {
      if (!entry.is_symlink(error)) inside.push_back(entry.path());
    }
    std::ranges::move(all_but(file, inside), std::back_inserter(rest));
  }
  return rest;
}

std::string search_path() {
  const char* const path = std::getenv("PATH");
  return (path == nullptr ? "" : std::string(path) + ":") + "/usr/bin:/bin";
}

bool limit(__rlimit_resource resource, rlim_t most, rlim_t grace = 0) {
  rlimit now{};
  getrlimit(resource, &now);
  const rlimit wanted{std::min(most, now.rlim_max), std::min(most + grace, now.rlim_max)};
  return setrlimit(resource, &wanted) == 0;
}

constexpr rlim_t kProgramStack = rlim_t{8} << 20;
constexpr rlim_t kLargestFile = rlim_t{64} << 20;

bool set_limits(const Job& job) {
  const bool compiler = job.role == Job::Role::kCompiler;
  // A core limit of 1 stops the kernel from dumping core even to a pipe, which 0 does not. Valgrind
  // and QEMU would take 1 as permission to write a core file of their own, so they get 0.
  return limit(RLIMIT_CORE, job.role == Job::Role::kProgram ? 1 : 0) &&
         // A compiler's passes are not watched, so the kernel has to limit each of them.
         (!compiler || limit(RLIMIT_CPU, static_cast<rlim_t>(std::ceil(job.cpu_seconds)), 1)) &&
         (compiler || limit(RLIMIT_CPU, RLIM_INFINITY)) &&
         limit(RLIMIT_AS, job.memory_bytes + job.spare_memory_bytes) &&
         limit(RLIMIT_DATA, RLIM_INFINITY) && limit(RLIMIT_NOFILE, 256) &&
         limit(RLIMIT_STACK, (compiler ? 8 : 1) * kProgramStack) &&
         limit(RLIMIT_FSIZE, job.scratch.empty() ? 0 : kLargestFile);
}

bool drop_privileges(bool as_nobody) {
  // Root would get its capabilities back when it starts a program. The kernel then treats that as
  // set-user-ID, and turns address randomisation on again. This fails, harmlessly, for other users.
  prctl(PR_SET_SECUREBITS, SECBIT_NOROOT | SECBIT_NOROOT_LOCKED);
  // The libc wrappers would change the ids of the parent's threads too.
  if (as_nobody && (syscall(SYS_setgroups, 0, nullptr) != 0 ||
                    syscall(SYS_setresgid, kNobody, kNobody, kNobody) != 0 ||
                    syscall(SYS_setresuid, kNobody, kNobody, kNobody) != 0)) {
    return false;
  }
  __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, 0};
  __user_cap_data_struct none[2] = {};
  syscall(SYS_capset, &header, none);
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0;
}

// Runs in the child. On success it does not return. On failure it returns the action that failed,
// as words for the message "cannot ... PROGRAM".
const char* confine_and_exec(Launch& launch) {
  for (int signal = 1; signal < NSIG; ++signal) std::signal(signal, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  for (int& stream : launch.streams) stream = fcntl(stream, F_DUPFD_CLOEXEC, 3);
  for (int i = 0; i < 3; ++i) {
    if (dup2(launch.streams[i], i) < 0) return "redirect";
  }
  if (close_range(3, ~0U, CLOSE_RANGE_CLOEXEC) != 0) {
    for (int file = 3; file < 1024; ++file) fcntl(file, F_SETFD, FD_CLOEXEC);
  }
  if (setsid() < 0 || chdir(launch.job.folder.c_str()) != 0) return "prepare";
  personality(ADDR_NO_RANDOMIZE);  // Makes runs repeatable, where it is allowed.
  if (!drop_privileges(launch.as_nobody)) return "drop the privileges of";
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != launch.parent) return "tie down";
  if (launch.ruleset >= 0) {
    if (launch.job.role == Job::Role::kProgramUnderValgrind ||
        launch.job.role == Job::Role::kProgramUnderEmulator) {
      // The descriptor is deliberately left open. Otherwise the kernel could discard its entry for
      // /proc/self, and the rule would be lost with it.
      allow_reading(launch.ruleset, open("/proc/self", O_PATH));
    }
    if (!enforce(launch.ruleset)) return "apply Landlock to";
  }
  if (!set_limits(launch.job)) return "limit";
  for (sock_filter& instruction : launch.filter) {
    if (instruction.k == kOwnPid) instruction.k = getpid();
  }
  const sock_fprog program{static_cast<unsigned short>(launch.filter.size()), launch.filter.data()};
  if (program.len > 0 && prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) != 0) {
    return "apply seccomp to";
  }
  execve(launch.arguments[0], launch.arguments.data(), launch.environment.data());
  return "start";
}

// Unlike fork, vfork costs the same however much memory the grader holds.
[[gnu::noinline]] pid_t start(Launch& launch) {
  const pid_t child = vfork();  // NOLINT(bugprone-unsafe-functions)
  if (child == 0) {
    launch.failed = confine_and_exec(launch);
    launch.cause = errno;
    _exit(127);
  }
  return child;
}

}  // namespace

Sandbox::Sandbox(bool allow_unconfined) {
  const bool has_landlock = landlock_version() > 0;
  std::vector<std::string> missing;
  protections_.emplace_back("rlimits");
  (has_seccomp() ? protections_ : missing).emplace_back("seccomp");
  (has_landlock ? protections_ : missing).emplace_back("landlock");
  if (!missing.empty() && !allow_unconfined) {
    throw std::runtime_error("this machine does not offer " + join(missing, " or ") +
                             ", so student code cannot be fully confined; pass --allow-unconfined "
                             "to run it anyway, in a container that you can throw away");
  }
  if (!has_landlock) without_landlock_ = std::make_shared<WithoutLandlock>();
  if (has_seccomp()) {
    compiler_ = compiler_filter();
    emulator_ = emulator_filter();
    loading_ = {loading_filter(Bits::kNative), loading_filter(Bits::k32)};
    running_ = {buddylab::running_filter(Bits::kNative), buddylab::running_filter(Bits::k32)};
  }
}

pid_t Sandbox::spawn(const Job& job, int output, int errors) const {
  std::vector<std::string> readable = {
      "/lib",       "/lib32",     "/lib64",           "/usr/lib",
      "/usr/lib32", "/usr/lib64", "/etc/ld.so.cache", job.arguments.at(0)};
  readable.insert(readable.end(), job.readable.begin(), job.readable.end());
  const Descriptor ruleset = without_landlock_
                                 ? Descriptor()
                                 : make_ruleset(all_but(job.unreadable, readable), {job.scratch});
  const Descriptor input = Descriptor::in_memory(job.input);

  const bool compiler = job.role == Job::Role::kCompiler;
  std::vector<std::string> environment = {"LC_ALL=C"};
  if (compiler) environment.push_back("PATH=" + search_path());
  if (!job.scratch.empty()) environment.push_back("TMPDIR=" + job.scratch);
  readable.push_back(job.scratch);
  if (compiler && without_landlock_)
    std::ranges::move(without_landlock_->compiler_environment(readable),
                      std::back_inserter(environment));
  const bool as_nobody = without_landlock_ && without_landlock_->uses_nobody();
  if (as_nobody) {
    for (const std::string& path : readable) without_landlock_->give_to_nobody(path);
  }

  Launch launch{.job = job,
                .arguments = c_strings(job.arguments),
                .environment = c_strings(environment),
                .streams = {input.get(), output, job.merges_output ? output : errors},
                .ruleset = ruleset.get(),
                .filter = compiler ? compiler_
                          : job.role == Job::Role::kProgramUnderEmulator
                              ? emulator_
                              : loading_.at(static_cast<int>(job.bits)),
                .as_nobody = as_nobody};
  const pid_t child = start(launch);
  if (child < 0) throw std::system_error(errno, std::generic_category(), "cannot start a process");
  if (launch.failed == nullptr) return child;
  waitpid(child, nullptr, 0);
  throw std::system_error(launch.cause, std::generic_category(),
                          std::string("cannot ") + launch.failed + " " + job.arguments[0]);
}

std::string lacking_allowance(const Job& job) {
  const std::tuple<__rlimit_resource, rlim_t, const char*> needs[] = {
      {RLIMIT_AS, job.memory_bytes, "address space (ulimit -v)"},
      {RLIMIT_DATA, job.memory_bytes, "data (ulimit -d)"},
      {RLIMIT_STACK, kProgramStack, "stack (ulimit -s)"},
      {RLIMIT_FSIZE, job.scratch.empty() ? 0 : kLargestFile, "file size (ulimit -f)"}};
  for (const auto& [resource, needed, what] : needs) {
    rlimit allowed{};
    getrlimit(resource, &allowed);
    if (allowed.rlim_max < needed)
      return fmt::format("this machine limits each process to {} MiB of {}, and grading needs {}",
                         allowed.rlim_max >> 20, what, needed >> 20);
  }
  return "";
}

std::optional<std::string> find_program(std::string_view name) {
  std::string folders = search_path();
  std::ranges::replace(folders, ':', '\n');
  for (const std::string_view folder : split_lines(folders)) {
    const auto path = std::filesystem::path(folder) / name;
    if (!path.is_absolute() || access(path.c_str(), X_OK) != 0) continue;
    // Skip wrappers such as ccache, which are installed under the compiler's name. They need files
    // of their own that the sandbox would not let them reach.
    std::filesystem::path real = std::filesystem::canonical(path);
    if (!real.string().ends_with("cache") && real.filename() != "distcc") return real;
  }
  return std::nullopt;
}

}  // namespace buddylab
