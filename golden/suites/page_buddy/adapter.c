#include "adapter.h"

#include "buddy.h"

bool adapter_init(void* start, size_t size) {
  (void)start, (void)size;
  buddy_init();
  return true;
}

void* adapter_malloc(size_t size) { return buddy_alloc((int)size); }
void adapter_free(void* block) { buddy_free(block); }
void adapter_dump(void) { buddy_dump(); }
