#include "adapter.h"

#include "lab.h"

static struct buddy_pool pool;

bool adapter_init(void* start, size_t size) {
  (void)start;
  buddy_init(&pool, size);
  return true;
}

void* adapter_malloc(size_t size) { return buddy_malloc(&pool, size); }
void adapter_free(void* block) { buddy_free(&pool, block); }
void* adapter_realloc(void* block, size_t size) { return buddy_realloc(&pool, block, size); }
