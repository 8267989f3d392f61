#pragma once

// How the symbols of a submission are made to meet those of a course's adapter.

#include <set>
#include <string>
#include <vector>

#include "tools/submission/inspect/object.h"
#include "tools/submission/interface.h"

namespace buddylab {

// Options for objcopy that keep the code of `objects` apart from the C library. A header may define
// malloc so as to forbid it, and that must not become the driver's. And an allocator that finds its
// own memory may map /dev/zero; see tools/driver/stand_ins.cc.
std::vector<std::string> library_redirections(const std::vector<Object>& objects,
                                              const Interface& interface);

// Options for the linker, for each of the adapter's `wanted` symbols that `objects` lack. A C++
// function whose parameters differ only in type, such as char* for void*, serves in its place. An
// optional function that is not there gets a stand-in.
std::vector<std::string> call_redirections(const std::set<std::string>& wanted,
                                           const std::vector<Object>& objects,
                                           const Interface& interface);

}  // namespace buddylab
