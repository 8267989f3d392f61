// The malloc family, with glibc's rules for null pointers, zero sizes, overflow and errno.
#include <malloc.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstdlib>

#include "allocator/break.h"
#include "allocator/compat/preload/process_heap.h"
#include "allocator/compat/preload/system.h"

namespace {

using buddylab::preload::page_size;
using buddylab::preload::ProcessHeap;

void* fail(int error) {
  errno = error;
  return nullptr;
}

void* or_enomem(void* result) { return result != nullptr ? result : fail(ENOMEM); }

// A request for no bytes still gets a pointer of its own.
std::size_t nonzero(std::size_t size) { return std::max<std::size_t>(size, 1); }

// count * each. If that overflows, the result is SIZE_MAX, which every heap refuses.
std::size_t product(std::size_t count, std::size_t each) {
  std::size_t size = 0;
  return __builtin_mul_overflow(count, each, &size) ? SIZE_MAX : size;
}

void* allocate(std::size_t size, std::size_t alignment, const void* caller) {
  return or_enomem(ProcessHeap::get().allocate(nonzero(size), alignment, caller));
}

void* reallocate(void* pointer, std::size_t size, const void* caller) {
  if (pointer == nullptr) return allocate(size, 1, caller);
  if (size != 0) return or_enomem(ProcessHeap::get().reallocate(pointer, size, caller));
  ProcessHeap::get().release(pointer, caller);
  return nullptr;
}

// Making the heap at start-up reports a bad setting at once, even if the program never allocates.
[[gnu::constructor]] void at_start() { ProcessHeap::get(); }
[[gnu::destructor]] void at_exit() { ProcessHeap::get().at_exit(); }

}  // namespace

#define CALLER __builtin_return_address(0)

extern "C" {

void* malloc(size_t size) noexcept { return allocate(size, 1, CALLER); }

void free(void* pointer) noexcept {
  if (pointer != nullptr) ProcessHeap::get().release(pointer, CALLER);
}

void* calloc(size_t count, size_t each) noexcept {
  return or_enomem(ProcessHeap::get().allocate_zeroed(nonzero(product(count, each)), CALLER));
}

void* realloc(void* pointer, size_t size) noexcept { return reallocate(pointer, size, CALLER); }

void* reallocarray(void* pointer, size_t count, size_t each) noexcept {
  return reallocate(pointer, product(count, each), CALLER);
}

void* aligned_alloc(size_t alignment, size_t size) noexcept {
  return std::has_single_bit(alignment) ? allocate(size, alignment, CALLER) : fail(EINVAL);
}

void* memalign(size_t alignment, size_t size) noexcept {
  if (alignment > SIZE_MAX / 2 + 1) return fail(EINVAL);
  return allocate(size, std::bit_ceil(alignment), CALLER);
}

int posix_memalign(void** result, size_t alignment, size_t size) noexcept {
  if (!std::has_single_bit(alignment) || alignment < sizeof(void*)) return EINVAL;
  void* const block = ProcessHeap::get().allocate(nonzero(size), alignment, CALLER);
  if (block == nullptr) return ENOMEM;
  *result = block;
  return 0;
}

void* valloc(size_t size) noexcept { return allocate(size, page_size(), CALLER); }

void* pvalloc(size_t size) noexcept {
  const size_t pages = buddylab::align_up(nonzero(std::min(size, SIZE_MAX / 2)), page_size());
  return allocate(pages, page_size(), CALLER);
}

size_t malloc_usable_size(void* pointer) noexcept {
  return pointer != nullptr ? ProcessHeap::get().usable_size(pointer) : 0;
}

}  // extern "C"
