/* Pools of memory, each with a buddy allocator. See TASK.md. */
#include "lab.h"

#include <errno.h>
#include <sys/mman.h>

void buddy_init(struct buddy_pool* pool, size_t size) { (void)pool, (void)size; }

void buddy_destroy(struct buddy_pool* pool) { (void)pool; }

void* buddy_malloc(struct buddy_pool* pool, size_t size) {
  (void)pool, (void)size;
  return NULL;
}

void buddy_free(struct buddy_pool* pool, void* ptr) { (void)pool, (void)ptr; }
