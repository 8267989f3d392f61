#pragma once

#include <string>
#include <vector>

#include "support/descriptor.h"

namespace buddylab {

// The version of Landlock that the kernel offers, or 0.
int landlock_version();

// A ruleset that allows reading and running what lies under `readable`, using plain files under
// `writable`, and nothing else that this kernel can forbid. Paths that do not exist are passed
// over.
Descriptor make_ruleset(const std::vector<std::string>& readable,
                        const std::vector<std::string>& writable);

// These two only make system calls, so they are safe between fork and exec.
bool allow_reading(int ruleset, int folder);
bool enforce(int ruleset);

}  // namespace buddylab
