#pragma once

#include <string>
#include <vector>

#include "support/files/descriptor.h"

namespace buddylab {

// The version of Landlock that the kernel offers, or 0.
int landlock_version();

// Makes a Landlock ruleset that allows reading and executing files under `readable`, and reading,
// writing, making and removing regular files under `writable`. It forbids everything else that it
// can on this kernel. Paths that do not exist are skipped.
Descriptor make_ruleset(const std::vector<std::string>& readable,
                        const std::vector<std::string>& writable);

// allow_reading() adds an open folder to a ruleset, and enforce() applies a ruleset to the calling
// thread. Both only make system calls, so they are safe between fork and exec.
bool allow_reading(int ruleset, int folder);
bool enforce(int ruleset);

}  // namespace buddylab
