/* Medium requests get buddy blocks, from a stack of the free ones of each order. */
#include <stdint.h>

#include "mem_internals.h"

static int order_of(unsigned long size) {
  int order = 0;
  while (1UL << order < size) order++;
  return order;
}

static void* buddy_of(void* block, int order) { return (void*)((uintptr_t)block ^ 1UL << order); }

static void push(void* block, int order) {
  *(void**)block = arena.TZL[order];
  arena.TZL[order] = block;
}

void* emalloc_medium(unsigned long size) {
  const int wanted = order_of(size + 32);
  int order = wanted;
  while (arena.TZL[order] == NULL) {
    if (order < FIRST_ALLOC_MEDIUM_EXPOSANT + arena.medium_next_exponant)
      order++;
    else
      mem_realloc_medium();
  }
  void* const block = arena.TZL[order];
  arena.TZL[order] = *(void**)block;
  while (order > wanted) {
    order--;
    push(buddy_of(block, order), order);
  }
  return mark_memarea_and_get_user_ptr(block, 1UL << wanted, MEDIUM_KIND);
}

void efree_medium(Alloc block) {
  void* start = block.ptr;
  int order = order_of(block.size);
  for (;; order++) {
    void* const buddy = buddy_of(start, order);
    void** link = &arena.TZL[order];
    while (*link != NULL && *link != buddy) link = (void**)*link;
    if (*link == NULL) break;
    *link = *(void**)buddy;
    if (buddy < start) start = buddy;
  }
  push(start, order);
}
