// Your allocator. TASK.md says what each function must do.
#include "m61.hh"

#include <sys/mman.h>

constexpr size_t kHeapBytes = 8 << 20;

// All the memory that you may hand out. It is mapped before main starts.
char* const heap = static_cast<char*>(
    mmap(nullptr, kHeapBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));

void* m61_malloc(size_t size, const char* file, int line) {
  (void)size, (void)file, (void)line;
  return nullptr;
}

void m61_free(void* ptr, const char* file, int line) { (void)ptr, (void)file, (void)line; }

void* m61_calloc(size_t count, size_t size, const char* file, int line) {
  (void)count, (void)size, (void)file, (void)line;
  return nullptr;
}

m61_statistics m61_get_statistics() { return {}; }

void m61_print_statistics() {
  const m61_statistics now = m61_get_statistics();
  printf("alloc count: active %10llu   total %10llu   fail %10llu\n", now.nactive, now.ntotal,
         now.nfail);
  printf("alloc size:  active %10llu   total %10llu   fail %10llu\n", now.active_size,
         now.total_size, now.fail_size);
}

void m61_print_leak_report() {}
