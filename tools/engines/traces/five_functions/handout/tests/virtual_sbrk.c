// A break that moves inside one large mapping. As in marking, new bytes happen to be zeros and the
// bytes just outside the heap happen not to crash, but Valgrind reports any reliance on either.
#define _DEFAULT_SOURCE  // NOLINT(bugprone-reserved-identifier)
#include "virtual_sbrk.h"

#include <string.h>
#include <sys/mman.h>

#include "simulator.h"

#if __has_include(<valgrind/memcheck.h>)
#include <valgrind/memcheck.h>
#else
#define VALGRIND_MAKE_MEM_NOACCESS(start, size)
#define VALGRIND_MAKE_MEM_UNDEFINED(start, size)
#endif

enum { MARGIN = 1 << 24, PAGES = 1 << 16, PRIVATE = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE };

struct simulator sbrk_simulator = {.limit = UINT64_MAX};
static struct simulator* const heap = &sbrk_simulator;
static char* usable_end;  // Past this, an access crashes.

static int make_usable(uint64_t heap_size) {
  char* const end = heap->start + heap_size / PAGES * PAGES + MARGIN;
  if (end <= usable_end) return 1;
  if (mmap(usable_end, end - usable_end, PROT_READ | PROT_WRITE, PRIVATE | MAP_FIXED, -1, 0) ==
      MAP_FAILED)
    return 0;
  VALGRIND_MAKE_MEM_NOACCESS(usable_end, end - usable_end);
  usable_end = end;
  return 1;
}

static void reserve(void) {
  for (heap->capacity = UINT64_C(1) << 38; heap->capacity > 0; heap->capacity /= 2) {
    usable_end = mmap(NULL, MARGIN + heap->capacity + MARGIN + PAGES, PROT_NONE, PRIVATE, -1, 0);
    if (usable_end == MAP_FAILED) continue;
    heap->start = usable_end + MARGIN;
    return;
  }
}

void* virtual_sbrk(int32_t increment) {
  if (heap->start == NULL) reserve();
  char* const old_break = heap->start + heap->size;
  const uint64_t size = heap->size + increment;
  if (size > heap->capacity || (increment > 0 && size > heap->limit) || !make_usable(size)) {
    heap->has_refused |= increment > 0;
    return (void*)-1;
  }
  if (increment > 0) {
    VALGRIND_MAKE_MEM_UNDEFINED(old_break, increment);
  } else {
    heap->has_shrunk |= increment < 0;
    if (heap->clears_on_shrink) memset(heap->start + size, 0, heap->size - size);
    VALGRIND_MAKE_MEM_NOACCESS(heap->start + size, heap->size - size);
  }
  heap->size = size;
  return old_break;
}
