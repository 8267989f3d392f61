// The debugging allocator, for programs written against the m61.hh of Harvard's CS 61.
//
// There is one heap of 256 MiB, for one thread at a time. A memory bug is reported on standard
// error, and then the program aborts. `file` must outlive the block, as a string literal does.
#pragma once

// Programs written for CS 61 rely on this header to include all of these.
#include <cassert>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <new>
#include <random>

// Returns `size` bytes aligned to 16, or nullptr. A size of 0 gets a pointer of its own.
void* m61_malloc(size_t size, const char* file = __builtin_FILE(), int line = __builtin_LINE());

// Ignores nullptr.
void m61_free(void* ptr, const char* file = __builtin_FILE(), int line = __builtin_LINE());

// Returns zeroed bytes. A product that overflows is a failed allocation.
void* m61_calloc(size_t count, size_t size, const char* file = __builtin_FILE(),
                 int line = __builtin_LINE());

// A null `ptr` means malloc; otherwise a size of 0 means free. On failure the old block is kept.
void* m61_realloc(void* ptr, size_t size, const char* file = __builtin_FILE(),
                  int line = __builtin_LINE());

// Each pair is a number of allocations and the bytes that they asked for.
struct m61_statistics {
  unsigned long long nactive, active_size;
  unsigned long long ntotal, total_size;
  unsigned long long nfail, fail_size;
  uintptr_t heap_min, heap_max;  // The bounds of all blocks ever given out.
};

m61_statistics m61_get_statistics();

// These two print to standard output.
void m61_print_statistics();
void m61_print_leak_report();

// For standard containers, whose allocations have the site "?", line 0.
template <class T>
struct m61_allocator {
  using value_type = T;

  m61_allocator() = default;
  template <class U>
  m61_allocator(const m61_allocator<U>&) noexcept {}

  T* allocate(size_t count) {
    void* const block =
        m61_malloc(count > SIZE_MAX / sizeof(T) ? SIZE_MAX : count * sizeof(T), "?", 0);
#ifdef __cpp_exceptions
    if (block == nullptr) throw std::bad_alloc();
#endif
    return static_cast<T*>(block);
  }
  void deallocate(T* block, size_t) { m61_free(block, "?", 0); }

  template <class U>
  constexpr bool operator==(const m61_allocator<U>&) const {
    return true;
  }
  template <class U>
  constexpr bool operator!=(const m61_allocator<U>&) const {
    return false;
  }
};

// A random integer from `min` to `max`, both included.
template <class Engine, class Integer>
Integer uniform_int(Integer min, Integer max, Engine& engine) {
  std::uniform_int_distribution<Integer> distribution(min, max);
  return distribution(engine);
}
