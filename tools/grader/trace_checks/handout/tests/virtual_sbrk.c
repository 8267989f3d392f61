// A break that moves inside one large mapping. New bytes hold junk, as real ones may.
#include "virtual_sbrk.h"

#include <string.h>
#include <sys/mman.h>

#include "simulator.h"

enum { MARGIN = 1 << 16, MOST_JUNK = 1 << 24 };

struct simulator simulator = {.limit = UINT64_MAX};

static void reserve(void) {
  for (simulator.capacity = UINT64_C(1) << 37; simulator.capacity > 0; simulator.capacity /= 2) {
    char* mapping = mmap(NULL, MARGIN + simulator.capacity + MARGIN, PROT_READ | PROT_WRITE,
                         MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapping == MAP_FAILED) continue;
    simulator.start = mapping + MARGIN;
    return;
  }
}

void* virtual_sbrk(int32_t increment) {
  if (simulator.start == NULL) reserve();
  const uint64_t size = simulator.size + increment;
  if (size > simulator.capacity) return (void*)-1;
  if (increment > 0 && size > simulator.limit) {
    simulator.refused = 1;
    return (void*)-1;
  }
  char* old_break = simulator.start + simulator.size;
  if (increment > 0) memset(old_break, 0xA5, increment < MOST_JUNK ? increment : MOST_JUNK);
  simulator.size = size;
  return old_break;
}
