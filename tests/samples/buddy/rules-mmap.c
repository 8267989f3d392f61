// Scratch space from mmap.
// Diagnosis: rules/system-memory
#include <sys/mman.h>

#include "parts.h"

static void init(struct heap* heap, uint8_t initial_size, uint8_t min_size) {
  munmap(mmap(NULL, 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), 1);  // The fault.
  usual_init(heap, initial_size, min_size);
}

static const struct parts own = {.init = init};
