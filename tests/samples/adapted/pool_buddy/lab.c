/* Buddy pools, with a header in each block and a circular list of the free ones of each order. */
#include "lab.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

size_t btok(size_t bytes) {
  size_t order = 0;
  while (order < MAX_K && (size_t)1 << order < bytes) order++;
  return order;
}

struct avail* buddy_calc(struct buddy_pool* pool, struct avail* block) {
  const size_t offset = (size_t)((char*)block - (char*)pool->base);
  return (struct avail*)((char*)pool->base + (offset ^ (size_t)1 << block->kval));
}

static void add_free(struct buddy_pool* pool, struct avail* block, size_t order) {
  struct avail* const head = &pool->avail[order];
  *block = (struct avail){BLOCK_AVAIL, (unsigned short)order, head->next, head};
  head->next->prev = block;
  head->next = block;
}

static void remove_free(struct avail* block) {
  block->prev->next = block->next;
  block->next->prev = block->prev;
  block->tag = BLOCK_RESERVED;
}

void buddy_init(struct buddy_pool* pool, size_t size) {
  pool->kval_m = size == 0 ? DEFAULT_K : btok(size) < MIN_K ? MIN_K : btok(size);
  pool->numbytes = (size_t)1 << pool->kval_m;
  pool->base =
      mmap(NULL, pool->numbytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  for (unsigned short order = 0; order < MAX_K; order++) {
    struct avail* const head = &pool->avail[order];
    *head = (struct avail){BLOCK_UNUSED, order, head, head};
  }
  if (pool->base != MAP_FAILED) add_free(pool, pool->base, pool->kval_m);
}

void buddy_destroy(struct buddy_pool* pool) { munmap(pool->base, pool->numbytes); }

void* buddy_malloc(struct buddy_pool* pool, size_t size) {
  if (size == 0) return NULL;
  size_t wanted = size > pool->numbytes ? MAX_K : btok(size + sizeof(struct avail));
  if (wanted < SMALLEST_K) wanted = SMALLEST_K;
  size_t order = wanted;
  while (order <= pool->kval_m && pool->avail[order].next == &pool->avail[order]) order++;
  if (order > pool->kval_m) {
    errno = ENOMEM;
    return NULL;
  }
  struct avail* const block = pool->avail[order].next;
  remove_free(block);
  while (block->kval > wanted) {
    block->kval--;
    add_free(pool, buddy_calc(pool, block), block->kval);
  }
  return block + 1;
}

void buddy_free(struct buddy_pool* pool, void* ptr) {
  if (ptr == NULL) return;
  struct avail* block = (struct avail*)ptr - 1;
  while (block->kval < pool->kval_m) {
    struct avail* const buddy = buddy_calc(pool, block);
    if (buddy->tag != BLOCK_AVAIL || buddy->kval != block->kval) break;
    remove_free(buddy);
    if (buddy < block) block = buddy;
    block->kval++;
  }
  add_free(pool, block, block->kval);
}

void* buddy_realloc(struct buddy_pool* pool, void* ptr, size_t size) {
  if (ptr == NULL) return buddy_malloc(pool, size);
  if (size == 0) {
    buddy_free(pool, ptr);
    return NULL;
  }
  const struct avail* const block = (struct avail*)ptr - 1;
  const size_t room = ((size_t)1 << block->kval) - sizeof(struct avail);
  if (size <= room) return ptr;
  void* const moved = buddy_malloc(pool, size);
  if (moved == NULL) return NULL;
  memcpy(moved, ptr, room);
  buddy_free(pool, ptr);
  return moved;
}
