#include "tools/sandbox/landlock.h"

#include <fcntl.h>
#include <linux/landlock.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <system_error>

#include "support/files/descriptor.h"

namespace buddylab {
namespace {

// These are declared here because Debian 12's kernel headers predate Landlock's support for
// truncation (version 3), the network (version 4) and scopes (version 6).
struct RulesetAttributes {
  std::uint64_t files;
  std::uint64_t network;
  std::uint64_t scopes;
};
constexpr std::uint64_t kTruncate = 1 << 14;

constexpr std::uint64_t kRead = LANDLOCK_ACCESS_FS_READ_FILE | LANDLOCK_ACCESS_FS_EXECUTE;

bool allow(int ruleset, int path, std::uint64_t access) {
  const landlock_path_beneath_attr rule{.allowed_access = access, .parent_fd = path};
  return syscall(SYS_landlock_add_rule, ruleset, LANDLOCK_RULE_PATH_BENEATH, &rule, 0) == 0;
}

}  // namespace

int landlock_version() {
  return static_cast<int>(std::max(
      0L, syscall(SYS_landlock_create_ruleset, nullptr, 0, LANDLOCK_CREATE_RULESET_VERSION)));
}

Descriptor make_ruleset(const std::vector<std::string>& readable,
                        const std::vector<std::string>& writable) {
  const int version = landlock_version();
  const int kinds_of_access = version >= 3 ? 15 : version == 2 ? 14 : 13;
  const RulesetAttributes handled{.files = (std::uint64_t{1} << kinds_of_access) - 1,
                                  .network = version >= 4 ? 3U : 0U,
                                  .scopes = version >= 6 ? 3U : 0U};
  Descriptor ruleset(
      static_cast<int>(syscall(SYS_landlock_create_ruleset, &handled, sizeof handled, 0)));
  const auto allow_all = [&](const std::vector<std::string>& paths, std::uint64_t access) {
    for (const std::string& name : paths) {
      const Descriptor path(open(name.c_str(), O_PATH | O_CLOEXEC));
      if (path.get() >= 0 && !allow(ruleset.get(), path.get(), access & handled.files)) {
        throw std::system_error(errno, std::generic_category(), "Landlock cannot allow " + name);
      }
    }
  };
  if (ruleset.get() < 0) throw std::system_error(errno, std::generic_category(), "Landlock");
  allow_all(readable, kRead);
  allow_all(writable, LANDLOCK_ACCESS_FS_READ_FILE | LANDLOCK_ACCESS_FS_WRITE_FILE | kTruncate |
                          LANDLOCK_ACCESS_FS_MAKE_REG | LANDLOCK_ACCESS_FS_REMOVE_FILE);
  return ruleset;
}

bool allow_reading(int ruleset, int folder) {
  return allow(ruleset, folder, LANDLOCK_ACCESS_FS_READ_FILE);
}

bool enforce(int ruleset) { return syscall(SYS_landlock_restrict_self, ruleset, 0) == 0; }

}  // namespace buddylab
