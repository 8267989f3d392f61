// A correct buddy allocator, built from small functions that can be replaced one at a time. Each
// wrong allocator in this folder includes this file and defines `own`, a table of the few functions
// that it replaces. Wherever `own` has no entry, the usual_* function here is called.
//
// By default the heap holds a header, one tag for each block of the smallest size, and then the
// arena. A tag is meaningful only if a block starts at its position.
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "virtual_alloc.h"
#include "virtual_sbrk.h"

#define NOWHERE UINT64_MAX

struct heap {
  uint8_t initial_size;
  uint8_t min_size;
};

struct tag {
  uint8_t order;
  uint8_t live;
};

// Blocks are known by their offset, `at`.
static const struct parts {
  uint64_t (*heap_bytes)(const struct heap*);
  struct tag* (*tag)(struct heap*, uint64_t at);
  char* (*payload)(struct heap*, uint64_t at);
  int (*make_room)(struct heap*, uint64_t at, unsigned order);
  unsigned (*order_for)(const struct heap*, uint32_t size);
  uint64_t (*find_hole)(struct heap*, unsigned order);
  uint64_t (*find_block)(struct heap*, const void* ptr);
  uint64_t (*find_buddy)(struct heap*, uint64_t at);
  void (*copy)(char* to, const char* from, uint64_t old_size, uint64_t new_size);
  void (*init)(struct heap*, uint8_t initial_size, uint8_t min_size);
  void* (*allocate)(struct heap*, uint32_t size);
  int (*release)(struct heap*, void* ptr);
  void* (*reallocate)(struct heap*, void* ptr, uint32_t size);
  void (*print)(struct tag);
} own;

#define USE(part) (own.part ? own.part : usual_##part)
#define TAG(at) USE(tag)(heap, at)
#define FOR_EACH_BLOCK(at) \
  for (uint64_t at = 0; (at) < bytes(heap->initial_size); (at) += bytes(TAG(at)->order))

static inline uint64_t bytes(unsigned order) { return UINT64_C(1) << order; }
static inline uint64_t slots(const struct heap* heap) {
  return bytes(heap->initial_size - heap->min_size);
}

static inline int raise_break(const char* to) {
  for (int64_t gap = 0; (gap = to - (char*)virtual_sbrk(0)) > 0;) {
    if (virtual_sbrk(gap < INT32_MAX ? (int32_t)gap : INT32_MAX) == (void*)-1) return 0;
  }
  return 1;
}

static uint64_t usual_heap_bytes(const struct heap* heap) {
  return sizeof *heap + slots(heap) * sizeof(struct tag) + bytes(heap->initial_size);
}

static struct tag* usual_tag(struct heap* heap, uint64_t at) {
  return (struct tag*)(heap + 1) + (at >> heap->min_size);
}

static char* usual_payload(struct heap* heap, uint64_t at) {
  return (char*)((struct tag*)(heap + 1) + slots(heap)) + at;
}

static int usual_make_room(struct heap* heap, uint64_t at, unsigned order) {
  return raise_break(USE(payload)(heap, at) + bytes(order));
}

static unsigned usual_order_for(const struct heap* heap, uint32_t size) {
  unsigned order = heap->min_size;
  while (bytes(order) < size) order++;
  return order;
}

static uint64_t usual_find_hole(struct heap* heap, unsigned order) {
  uint64_t best = NOWHERE;
  FOR_EACH_BLOCK(at) {
    const struct tag tag = *TAG(at);
    if (!tag.live && tag.order >= order && (best == NOWHERE || tag.order < TAG(best)->order))
      best = at;
  }
  return best;
}

static uint64_t usual_find_block(struct heap* heap, const void* ptr) {
  FOR_EACH_BLOCK(at) {
    if (USE(payload)(heap, at) == ptr && TAG(at)->live) return at;
  }
  return NOWHERE;
}

// The block to merge with, if any.
static uint64_t usual_find_buddy(struct heap* heap, uint64_t at) {
  const unsigned order = TAG(at)->order;
  const uint64_t buddy = at ^ bytes(order);
  return order < heap->initial_size && !TAG(buddy)->live && TAG(buddy)->order == order ? buddy
                                                                                       : NOWHERE;
}

static void usual_copy(char* to, const char* from, uint64_t old_size, uint64_t new_size) {
  memmove(to, from, old_size < new_size ? old_size : new_size);
}

// Halves the free block at `hole` until the block of this order at `at` is left, and takes that.
static inline void* carve(struct heap* heap, uint64_t hole, uint64_t at, unsigned order) {
  for (unsigned half = TAG(hole)->order; half-- > order;) {
    *TAG((at >> half << half) ^ bytes(half)) = (struct tag){half, 0};
  }
  *TAG(at) = (struct tag){order, 1};
  return USE(payload)(heap, at);
}

// Frees a block, and returns the one that it ends up in.
static inline uint64_t merge(struct heap* heap, uint64_t at) {
  TAG(at)->live = 0;
  for (uint64_t buddy = 0; (buddy = USE(find_buddy)(heap, at)) != NOWHERE;) {
    const unsigned order = TAG(at)->order;
    at = buddy < at ? buddy : at;
    *TAG(at) = (struct tag){order + 1, 0};
  }
  return at;
}

static void usual_init(struct heap* heap, uint8_t initial_size, uint8_t min_size) {
  const struct heap header = {initial_size, min_size};
  if (!raise_break((char*)heap + USE(heap_bytes)(&header))) return;
  *heap = header;
  *TAG(0) = (struct tag){initial_size, 0};
}

static void* usual_allocate(struct heap* heap, uint32_t size) {
  if (size == 0) return NULL;
  const unsigned order = USE(order_for)(heap, size);
  const uint64_t hole = USE(find_hole)(heap, order);
  return hole != NOWHERE && USE(make_room)(heap, hole, order) ? carve(heap, hole, hole, order)
                                                              : NULL;
}

static int usual_release(struct heap* heap, void* ptr) {
  const uint64_t at = USE(find_block)(heap, ptr);
  if (at == NOWHERE) return 1;
  merge(heap, at);
  return 0;
}

static void* usual_reallocate(struct heap* heap, void* ptr, uint32_t size) {
  if (ptr == NULL) return virtual_malloc(heap, size);
  if (size == 0) {
    virtual_free(heap, ptr);
    return NULL;
  }
  const uint64_t at = usual_find_block(heap, ptr);
  if (at == NOWHERE) return NULL;
  const unsigned old_order = TAG(at)->order;
  const unsigned order = USE(order_for)(heap, size);
  const uint64_t merged = merge(heap, at);
  const uint64_t hole = USE(find_hole)(heap, order);
  if (hole == NOWHERE || !USE(make_room)(heap, hole, order)) {
    carve(heap, merged, at, old_order);
    return NULL;
  }
  // Contents move first, since in some layouts the new tags lie on top of the old block.
  USE(copy)(USE(payload)(heap, hole), ptr, bytes(old_order), bytes(order));
  return carve(heap, hole, hole, order);
}

static void usual_print(struct tag tag) {
  printf("%s %" PRIu64 "\n", tag.live ? "allocated" : "free", bytes(tag.order));
}

void init_allocator(void* heapstart, uint8_t initial_size, uint8_t min_size) {
  USE(init)(heapstart, initial_size, min_size);
}

void* virtual_malloc(void* heapstart, uint32_t size) { return USE(allocate)(heapstart, size); }

int virtual_free(void* heapstart, void* ptr) { return USE(release)(heapstart, ptr); }

void* virtual_realloc(void* heapstart, void* ptr, uint32_t size) {
  return USE(reallocate)(heapstart, ptr, size);
}

void virtual_info(void* heapstart) {
  struct heap* heap = heapstart;
  FOR_EACH_BLOCK(at) USE(print)(*TAG(at));
}
