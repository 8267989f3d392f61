#pragma once

#include <string>
#include <vector>

#include "support/temp_folder.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/interface.h"
#include "tools/submission/object.h"
#include "tools/submission/settings.h"

namespace buddylab {

// An instrumented build calls the hooks of tools/driver/probe.h. It is only used to explain
// failures.
enum class Build { kPlain, kInstrumented };

// gcc and binutils, confined to one folder: sources in src/, and all that they make in out/.
class Toolchain {
 public:
  Toolchain(const TempFolder& folder, const Interface& interface, const BuildSettings& settings,
            const Sandbox& sandbox);

  // These throw BuildError. `source` and `header_folders` are relative to src/.
  Object compile(const std::string& source, const std::vector<std::string>& header_folders,
                 Build build = Build::kPlain);
  void link(const std::vector<Object>& objects, const std::string& program,
            Build build = Build::kPlain) const;

  // Builds a file that is known to be correct, and throws std::runtime_error if that fails. It is
  // called after a failed build, so that a broken toolchain is not blamed on the student.
  void require_working(bool cxx);

 private:
  std::string run(std::vector<std::string> arguments) const;

  const TempFolder& folder_;
  const Interface& interface_;
  const BuildSettings& settings_;
  const Sandbox& sandbox_;
  std::size_t compiled_ = 0;
};

// Returns a text that changes whenever the installed compilers, linker or Valgrind do.
std::string toolchain_identity();

}  // namespace buddylab
