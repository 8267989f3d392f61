#pragma once

#include "allocator/variant.h"

// The variants that can stand in for a program's malloc.
namespace buddylab::preload {

// The variant with this name. If there is none, it prints the names and ends the process. The
// result has no walk or check, and of the five functions only init.
const Variant& variant_or_exit(const char* name);

// Whether this is the debugging variant, which reports bugs itself and can list leaks.
bool is_debugging(const Variant& variant);

// For the debugging variant at exit: reports any write to a block that is still in quarantine, and
// lists the leaks on `leak_fd`, unless that is -1.
void report_at_exit(void* heapstart, int leak_fd);

}  // namespace buddylab::preload
