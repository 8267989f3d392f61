// The functions that your allocator defines. TASK.md says what they must do.
#ifndef M61_HH
#define M61_HH

// Test programs rely on this header to include all of these.
#include <cassert>
#include <cinttypes>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <new>
#include <random>

// `file` and `line` are the place of the call.
void* m61_malloc(size_t size, const char* file = __builtin_FILE(), int line = __builtin_LINE());
void m61_free(void* ptr, const char* file = __builtin_FILE(), int line = __builtin_LINE());
void* m61_calloc(size_t count, size_t size, const char* file = __builtin_FILE(),
                 int line = __builtin_LINE());
void* m61_realloc(void* ptr, size_t size, const char* file = __builtin_FILE(),
                  int line = __builtin_LINE());

struct m61_statistics {
  unsigned long long nactive;      // The blocks that are live,
  unsigned long long active_size;  // and the bytes that they asked for.
  unsigned long long ntotal;       // The same for all the requests that have succeeded,
  unsigned long long total_size;
  unsigned long long nfail;  // and for those that have failed.
  unsigned long long fail_size;
  uintptr_t heap_min;  // No block has ever started below this,
  uintptr_t heap_max;  // nor had a byte above this.
};

m61_statistics m61_get_statistics();
void m61_print_statistics();
void m61_print_leak_report();

// Lets a standard container use your allocator.
template <class T>
struct m61_allocator {
  using value_type = T;

  m61_allocator() = default;
  template <class U>
  m61_allocator(const m61_allocator<U>&) noexcept {}

  T* allocate(size_t count) { return static_cast<T*>(m61_malloc(count * sizeof(T), "?", 0)); }
  void deallocate(T* block, size_t) { m61_free(block, "?", 0); }
  bool operator==(const m61_allocator&) const = default;
};

// A random integer from `least` to `most`, both included.
template <class Engine, class Integer>
Integer uniform_int(Integer least, Integer most, Engine& engine) {
  return std::uniform_int_distribution<Integer>(least, most)(engine);
}

#endif
