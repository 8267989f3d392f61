#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>

#include "allocator/break.h"

// Call sites and statistics, and how they are printed. The wording and the field names are those
// that programs written for Harvard's CS 61 expect.
namespace buddylab::debug {

// Where a call was made. `file` must outlive the heap, as a string literal does.
struct Site {
  const char* file = "?";
  int line = 0;

  // The site of a caller that is known only by its return address. The address is stored in `file`,
  // and `line` is kCode to say so. code() gives it back, or nullptr for an ordinary site.
  static Site of_code(const void* address) { return {static_cast<const char*>(address), kCode}; }
  const void* code() const { return line == kCode ? file : nullptr; }

  static constexpr int kCode = INT32_MIN;
};

inline constexpr const char* kBugPrefix = "MEMORY BUG: ";
inline constexpr const char* kWildWrite = "detected wild write during free of pointer %p\n";

// Prints `before`, the site and a colon, and then the rest of the line.
template <class... Values>
void print_at(std::FILE* out, const char* before, Site site, const char* rest, Values... values) {
  if (site.code() != nullptr) {
    std::fprintf(out, "%s%p: ", before, site.code());
  } else {
    std::fprintf(out, "%s%s:%d: ", before, site.file != nullptr ? site.file : "?", site.line);
  }
  std::fprintf(out, rest, values...);
}

// Each pair is a number of allocations and the bytes that they asked for: those that are live, all
// that ever succeeded, and those that failed.
struct Statistics {
  unsigned long long nactive = 0;
  unsigned long long active_size = 0;
  unsigned long long ntotal = 0;
  unsigned long long total_size = 0;
  unsigned long long nfail = 0;
  unsigned long long fail_size = 0;  // Saturates instead of overflowing.
  std::uintptr_t heap_min = 0;       // The bounds of all blocks ever given out.
  std::uintptr_t heap_max = 0;
  unsigned long long bugs = 0;  // How many memory bugs have been reported.

  void count_allocation(const void* pointer, std::size_t size) {
    heap_min = ntotal == 0 ? address_of(pointer) : std::min(heap_min, address_of(pointer));
    heap_max = std::max(heap_max, address_of(pointer) + size);
    ++nactive;
    ++ntotal;
    active_size += size;
    total_size += size;
  }

  void count_free(std::size_t size) {
    --nactive;
    active_size -= size;
  }

  void count_failure(std::size_t size) {
    ++nfail;
    if (__builtin_add_overflow(fail_size, size, &fail_size)) fail_size = SIZE_MAX;
  }

  void print(std::FILE* out) const {
    std::fprintf(out, "alloc count: active %10llu   total %10llu   fail %10llu\n", nactive, ntotal,
                 nfail);
    std::fprintf(out, "alloc size:  active %10llu   total %10llu   fail %10llu\n", active_size,
                 total_size, fail_size);
  }
};

}  // namespace buddylab::debug
