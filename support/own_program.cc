#include "support/own_program.h"

#include <link.h>
#include <sys/auxv.h>

#include <cerrno>
#include <cstdint>

#include "support/files/files.h"
#include "support/files/paths.h"

namespace buddylab {

std::string own_program() {
  // If the kernel loaded no loader for us, that is because it ran the loader itself, which then
  // gave us our own path as our name.
  const bool was_started_by_loader = getauxval(AT_BASE) == 0;
  return read_file(was_started_by_loader ? program_invocation_name : "/proc/self/exe", SIZE_MAX);
}

Files own_libraries() {
  Files paths;
  dl_iterate_phdr(
      [](dl_phdr_info* library, std::size_t, void* found) {
        const std::string path = library->dlpi_name;
        const std::string name = library->dlpi_addr == _r_debug.r_ldbase ? "ld.so" : name_of(path);
        if (path.starts_with('/')) (*static_cast<Files*>(found))[name] = path;
        return 0;
      },
      &paths);
  for (auto& [name, path] : paths) path = read_file(path);
  return paths;
}

}  // namespace buddylab
