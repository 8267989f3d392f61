#pragma once

// The seccomp filters, which limit the system calls that a confined process may make.

#include <linux/filter.h>

#include <cstdint>
#include <vector>

namespace buddylab {

using Filter = std::vector<sock_filter>;

// A placeholder in a filter for the id of the confined process. That id is known only after the
// fork, so the child substitutes it before it installs the filter.
inline constexpr std::uint32_t kOwnPid = 0x7FFFABCD;

bool has_seccomp();

// The kind of program that a filter is for. A 32-bit one makes other system calls, and is started
// by a 64-bit process, so its filters are twice as long.
enum class Bits { kNative, k32 };

// The compiler may start its own passes, but not reach the network or another process.
Filter compiler_filter();
// The filter that a submission's program starts under. It allows what the dynamic loader and
// Valgrind need, which includes opening files. The program may signal only itself.
Filter loading_filter(Bits bits);
// The same for QEMU, which needs a thread of its own. It lets the program that it emulates add no
// filter, so this one is the last.
Filter emulator_filter();
// The stricter filter that the driver adds once the program is loaded. It allows no system call
// that takes a path.
Filter running_filter(Bits bits);

}  // namespace buddylab
