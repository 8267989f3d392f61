#include "tools/sandbox/filters.h"

#include <linux/futex.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <seccomp.h>
#include <sys/prctl.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <initializer_list>
#include <memory>
#include <stdexcept>

#include "support/files/descriptor.h"

namespace buddylab {
namespace {

// A forbidden system call fails with EPERM instead of killing the process, so that a program which
// breaks one rule is still graded on everything else.
constexpr std::uint32_t kRefuse = SCMP_ACT_ERRNO(EPERM);

class FilterBuilder {
 public:
  explicit FilterBuilder(std::uint32_t otherwise, Bits bits = Bits::kNative)
      : context_(seccomp_init(otherwise), seccomp_release) {
    check(context_ ? 0 : -1);
    if (bits == Bits::k32 && seccomp_arch_native() == SCMP_ARCH_X86_64)
      check(seccomp_arch_add(context_.get(), SCMP_ARCH_X86));
  }

  void add(std::uint32_t action, std::initializer_list<const char*> calls,
           std::initializer_list<scmp_arg_cmp> conditions = {}) {
    for (const char* const call : calls) {
      const int number = seccomp_syscall_resolve_name(call);
      // A call that only other architectures have gets a number too, and is ignored for this one.
      if (number == __NR_SCMP_ERROR) continue;
      check(seccomp_rule_add_array(context_.get(), action, number, conditions.size(),
                                   conditions.begin()));
    }
  }

  Filter build() {
    const Descriptor file = Descriptor::in_memory();
    check(seccomp_export_bpf(context_.get(), file.get()));
    const std::string bytes = file.contents();
    Filter filter(bytes.size() / sizeof(sock_filter));
    std::memcpy(filter.data(), bytes.data(), bytes.size());
    return filter;
  }

 private:
  static void check(int status) {
    if (status != 0) throw std::runtime_error("cannot build a seccomp filter");
  }

  std::unique_ptr<void, decltype(&seccomp_release)> context_;
};

// Allows the system calls that any computation needs. They include no way to sleep, so a program
// that waits for ever uses CPU time and is caught by that limit.
void allow_computing(FilterBuilder& filter) {
  filter.add(SCMP_ACT_ALLOW,
             {"read",         "write",         "writev",       "close",        "fstat",
              "lseek",        "brk",           "mmap",         "munmap",       "mremap",
              "mprotect",     "exit",          "exit_group",   "getpid",       "gettid",
              "getrandom",    "clock_gettime", "gettimeofday", "rt_sigaction", "rt_sigprocmask",
              "rt_sigreturn", "sigaltstack",   "getrusage"});
  filter.add(SCMP_ACT_ALLOW, {"mmap2", "fstat64", "_llseek", "sigreturn", "clock_gettime64"});
  // call_once finishes with a futex wake, even in a program with one thread, and aborts if that
  // is refused.
  filter.add(SCMP_ACT_ALLOW, {"futex"}, {{1, SCMP_CMP_EQ, FUTEX_WAKE_PRIVATE, 0}});
}

void allow_loading(FilterBuilder& filter) {
  allow_computing(filter);
  filter.add(SCMP_ACT_ALLOW, {"execve",
                              "open",
                              "openat",
                              "pread64",
                              "stat",
                              "newfstatat",
                              "statx",
                              "access",
                              "faccessat",
                              "readlink",
                              "readlinkat",
                              "getcwd",
                              "unlink",
                              "unlinkat",
                              "pipe",
                              "pipe2",
                              "dup",
                              "dup2",
                              "dup3",
                              "uname",
                              "arch_prctl",
                              "set_tid_address",
                              "set_robust_list",
                              "rseq",
                              "getuid",
                              "geteuid",
                              "getgid",
                              "getegid",
                              "getppid",
                              "getrlimit",
                              "setrlimit",
                              "rt_sigtimedwait"});
  filter.add(SCMP_ACT_ALLOW, {"set_thread_area", "stat64", "fstatat64", "ugetrlimit", "getuid32",
                              "geteuid32", "getgid32", "getegid32"});
  filter.add(SCMP_ACT_ALLOW, {"prlimit64"}, {{0, SCMP_CMP_EQ, 0, 0}});
  filter.add(SCMP_ACT_ALLOW, {"prctl"}, {{0, SCMP_CMP_EQ, PR_SET_SECCOMP, 0}});
  filter.add(SCMP_ACT_ALLOW, {"fcntl", "fcntl64"},
             {{1, SCMP_CMP_LE, 3, 0}});  // Duplicate, and read flags.
  // SIGKILL is left out, so that a death by SIGKILL can be blamed on the machine running out of
  // memory and never on the submission.
  for (const scmp_datum_t signal : {SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGSEGV}) {
    filter.add(SCMP_ACT_ALLOW, {"kill"},
               {{0, SCMP_CMP_EQ, kOwnPid, 0}, {1, SCMP_CMP_EQ, signal, 0}});
    filter.add(SCMP_ACT_ALLOW, {"tgkill"},
               {{0, SCMP_CMP_EQ, kOwnPid, 0}, {2, SCMP_CMP_EQ, signal, 0}});
  }
}

}  // namespace

bool has_seccomp() {
  return prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, nullptr, 0, 0) == -1 && errno == EFAULT;
}

Filter compiler_filter() {
  FilterBuilder filter(SCMP_ACT_ALLOW);
  filter.add(kRefuse, {"socket",
                       "socketpair",
                       "io_uring_setup",
                       "ptrace",
                       "process_vm_readv",
                       "process_vm_writev",
                       "kill",
                       "tkill",
                       "tgkill",
                       "rt_sigqueueinfo",
                       "rt_tgsigqueueinfo",
                       "pidfd_open",
                       "setsid",
                       "setpgid",
                       "unshare",
                       "setns",
                       "mount",
                       "symlink",
                       "symlinkat",
                       "link",
                       "linkat",
                       "mknod",
                       "mknodat",
                       "bpf",
                       "keyctl",
                       "add_key",
                       "perf_event_open",
                       "userfaultfd"});
  return filter.build();
}

Filter loading_filter(Bits bits) {
  FilterBuilder filter(kRefuse, bits);
  allow_loading(filter);
  return filter.build();
}

Filter emulator_filter() {
  FilterBuilder filter(kRefuse);
  allow_loading(filter);
  filter.add(SCMP_ACT_ALLOW,
             {"futex", "madvise", "clock_nanosleep", "sched_getaffinity", "rt_sigsuspend"});
  // A filter cannot see the flags of clone3. Told that there is none, the C library uses clone.
  filter.add(SCMP_ACT_ERRNO(ENOSYS), {"clone3"});
  filter.add(SCMP_ACT_ALLOW, {"clone"}, {{0, SCMP_CMP_MASKED_EQ, CLONE_THREAD, CLONE_THREAD}});
  return filter.build();
}

Filter running_filter(Bits bits) {
  FilterBuilder filter(kRefuse, bits);
  allow_computing(filter);
  // Filters stack, so the loading filter's conditions on these still hold.
  filter.add(SCMP_ACT_ALLOW, {"kill", "tgkill", "rt_sigtimedwait"});
  return filter.build();
}

}  // namespace buddylab
