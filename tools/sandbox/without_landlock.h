#pragma once

#include <string>
#include <vector>

#include "support/files/temp_folder.h"

namespace buddylab {

// What keeps a job from the machine's files where the kernel has no Landlock. Root runs each job as
// the user `nobody`, and any user's compiler gets the library in read_guard/.
class WithoutLandlock {
 public:
  WithoutLandlock();

  // Whether this process can start jobs as `nobody`, who can then reach its temporary folders.
  bool uses_nobody() const { return uses_nobody_; }
  // If `path` is in a temporary folder, gives it to `nobody`, with all that is in it.
  void give_to_nobody(const std::string& path) const;

  // The environment variables that keep a compiler from reading anything but `readable`.
  std::vector<std::string> compiler_environment(const std::vector<std::string>& readable) const;

 private:
  TempFolder folder_;
  bool uses_nobody_;
};

}  // namespace buddylab
