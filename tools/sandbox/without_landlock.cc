#include "tools/sandbox/without_landlock.h"

#include <linux/capability.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <filesystem>

#include "support/files/files.h"
#include "support/files/paths.h"
#include "tools/sandbox/read_guard/embedded.h"

namespace buddylab {
namespace {

namespace fs = std::filesystem;

// A container may take some of root's powers away.
bool has_powers_over_nobody() {
  constexpr unsigned kNeeded = 1U << CAP_CHOWN | 1U << CAP_DAC_OVERRIDE | 1U << CAP_FOWNER |
                               1U << CAP_KILL | 1U << CAP_SETGID | 1U << CAP_SETUID;
  __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, 0};
  __user_cap_data_struct powers[2] = {};
  return syscall(SYS_capget, &header, powers) == 0 && (powers[0].effective & kNeeded) == kNeeded;
}

bool anyone_may_enter(fs::path folder) {
  for (; folder.has_relative_path(); folder = folder.parent_path()) {
    if ((fs::status(folder).permissions() & fs::perms::others_exec) == fs::perms::none)
      return false;
  }
  return true;
}

bool give(const fs::path& path) { return lchown(path.c_str(), kNobody, kNobody) == 0; }

}  // namespace

WithoutLandlock::WithoutLandlock()
    : uses_nobody_(has_powers_over_nobody() &&
                   anyone_may_enter(folder_of(folder_of(folder_.path()))) && give(folder_.path())) {
  write_files(folder_.path(), read_guard_files());
  if (uses_nobody_) give_to_nobody(folder_.path());
}

void WithoutLandlock::give_to_nobody(const std::string& path) const {
  const std::string parent_of_all = folder_of(folder_.path());
  if (!path.starts_with(parent_of_all + "/")) return;
  for (std::string above = path; above.starts_with(parent_of_all); above = folder_of(above))
    give(above);
  // Another job may remove one of its files meanwhile, which is no error.
  std::error_code error;
  for (fs::recursive_directory_iterator entry(path, error); entry != end(entry);
       entry.increment(error))
    give(entry->path());
}

std::vector<std::string> WithoutLandlock::compiler_environment(
    const std::vector<std::string>& readable) const {
  std::string lines;
  for (const std::string& path : readable) {
    std::error_code error;
    const std::string real = fs::canonical(path, error);
    if (!error) lines += real + "\n";
  }
  return {"LD_PRELOAD=" + folder_ / "guard.so", "BUDDYLAB_READABLE=" + lines};
}

}  // namespace buddylab
