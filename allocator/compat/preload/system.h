#pragma once

#include <cstddef>

// The system services that the library needs. None of them calls malloc, and all leave errno alone.
namespace buddylab::preload {

// Formats a short text and writes all of it, or returns false.
[[gnu::format(printf, 2, 3)]] bool print(int fd, const char* format, ...);

// Says why on standard error, and exits with status 2.
[[noreturn, gnu::format(printf, 1, 2)]] void refuse_to_start(const char* format, ...);

// The value of an environment variable, or nullptr if it is unset or empty.
const char* setting(const char* name);

// A copy of `fd` that is closed on exec. It gets a high number, because programs often assume which
// low numbers are free.
int private_copy(int fd);

// Zeroed address space that costs nothing until it is touched, or nullptr.
void* reserve(std::size_t size);
// The same, at a multiple of `alignment`. `size` must be a whole number of pages.
void* reserve_aligned(std::size_t size, std::size_t alignment);
// Gives reserved space a new size, and perhaps a new address, without copying. Returns nullptr if
// the system refuses.
void* resize_reserved(void* start, std::size_t old_size, std::size_t size);
void unreserve(void* start, std::size_t size);

// Zeroes a large range of reserved space by giving its pages back.
void discard(void* start, std::size_t size);
// Zeroes any range of reserved space, without bringing many pages into memory.
void zero(void* start, std::size_t size);

std::size_t page_size();

// Sleeps for a fraction of a millisecond. A thread cannot be cancelled here.
void sleep_briefly();

}  // namespace buddylab::preload
