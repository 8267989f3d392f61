#pragma once

#include <cstddef>

#include "allocator/variant.h"

// The variants that can stand in for a program's malloc.
namespace buddylab::preload {

// The variant with this name. If there is none, it prints the names and ends the process. The
// result has no check, and of the five functions only init.
const Variant& variant_or_exit(const char* name);

// Whether this is the debugging variant, which reports bugs itself and can list leaks.
bool is_debugging(const Variant& variant);

// Lists one block that was never freed. `caller` is the return address of its malloc, or nullptr.
void print_leak(int fd, void* pointer, std::size_t size, const void* caller);

// For a heap of the debugging variant that is about to go: reports any write to a block that is
// still in quarantine, and lists the leaks on `leak_fd`, unless that is -1.
void report_at_end(void* heapstart, int leak_fd);

}  // namespace buddylab::preload
