#pragma once

#include <linux/filter.h>

#include <cstdint>
#include <vector>

namespace buddylab {

using Filter = std::vector<sock_filter>;

// Stands in a filter for the id of the confined process, which is known only after the fork.
inline constexpr std::uint32_t kOwnPid = 0x7FFFABCD;

bool has_seccomp();

// The compiler may start its own passes, but not reach the network or another process.
Filter compiler_filter();
// A program may be loaded, by the system or by Valgrind, and may signal only itself.
Filter loading_filter();
// What a program adds once it is loaded: it can no longer name any file.
Filter running_filter();

}  // namespace buddylab
