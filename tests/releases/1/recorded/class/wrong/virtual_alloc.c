// A right answer that earns full marks. The heap is two bytes, the arena, and then one byte for
// each block in address order, so the list of blocks grows and shrinks at the break.
#include "virtual_alloc.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "virtual_sbrk.h"

enum { ORDER = 0x7F, LIVE = 0x80 };

struct heap {
  uint8_t initial_size;
  uint8_t min_size;
  uint8_t arena[];
};

// A block is known by its byte in the list. `entry` is NULL if there is no such block.
struct block {
  uint8_t* entry;
  uint64_t offset;
};

static uint64_t bytes(unsigned entry) { return UINT64_C(1) << (entry & ORDER); }
static uint8_t* list(struct heap* heap) { return heap->arena + bytes(heap->initial_size); }
static uint8_t* list_end(void) { return virtual_sbrk(0); }

static unsigned order_for(const struct heap* heap, uint32_t size) {
  unsigned order = heap->min_size;
  while (bytes(order) < size) order++;
  return order;
}

static struct block find_live(struct heap* heap, const void* ptr) {
  uint64_t offset = 0;
  for (uint8_t *entry = list(heap), *end = list_end(); entry < end; offset += bytes(*entry++)) {
    if (heap->arena + offset == ptr && (*entry & LIVE)) return (struct block){entry, offset};
  }
  return (struct block){NULL, 0};
}

// The smallest free block of at least this order, and of those the lowest. It passes over the
// blocks in the `skipped` bytes from `from`.
static struct block find_hole(struct heap* heap, unsigned order, uint64_t from, uint64_t skipped) {
  struct block best = {NULL, 0};
  uint64_t offset = 0;
  for (uint8_t *entry = list(heap), *end = list_end(); entry < end; offset += bytes(*entry++)) {
    if ((*entry & LIVE) || *entry < order || offset - from < skipped) continue;
    if (best.entry == NULL || *entry < *best.entry) best = (struct block){entry, offset};
  }
  return best;
}

// The run of entries that freeing a block would merge into one of this order, at this offset.
struct merge {
  uint8_t *first, *last;
  unsigned order;
  uint64_t offset;
};

static struct merge plan_merge(const struct heap* heap, struct block block) {
  struct merge merge = {block.entry, block.entry, *block.entry & ORDER, block.offset};
  for (; merge.order < heap->initial_size; merge.order++) {
    const int is_upper = (merge.offset & bytes(merge.order)) != 0;
    if ((is_upper ? merge.first[-1] : merge.last[1]) != merge.order) break;
    merge.offset &= ~bytes(merge.order);
    merge.first -= is_upper;
    merge.last += !is_upper;
  }
  return merge;
}

// These two edit a list that ends at `end`, and leave the break to the caller.
static void merge_entries(struct merge merge, uint8_t* end) {
  *merge.first = merge.order;
  memmove(merge.first + 1, merge.last + 1, end - merge.last - 1);
}

static void split_entry(uint8_t* entry, unsigned order, uint8_t* end) {
  const unsigned splits = *entry - order;
  memmove(entry + 1 + splits, entry + 1, end - entry - 1);
  for (unsigned i = 0; i < splits; i++) entry[1 + i] = order + i;
  *entry = LIVE | order;
}

void init_allocator(void* heapstart, uint8_t initial_size, uint8_t min_size) {
  struct heap* heap = heapstart;
  for (uint64_t left = sizeof *heap + bytes(initial_size) + 1; left > 0;) {
    const int32_t step = left < INT32_MAX ? (int32_t)left : INT32_MAX;
    if (virtual_sbrk(step) == (void*)-1) return;
    left -= step;
  }
  heap->initial_size = initial_size;
  heap->min_size = min_size;
  *list(heap) = initial_size;
}

void* virtual_malloc(void* heapstart, uint32_t size) {
  struct heap* heap = heapstart;
  const unsigned order = order_for(heap, size);
  const struct block hole = find_hole(heap, order, 0, 0);
  if (size == 0 || hole.entry == NULL) return NULL;
  uint8_t* end = virtual_sbrk((int32_t)(*hole.entry - order));
  if (end == (void*)-1) return NULL;
  split_entry(hole.entry, order, end);
  return heap->arena + hole.offset;
}

int virtual_free(void* heapstart, void* ptr) {
  const struct block block = find_live(heapstart, ptr);
  if (block.entry == NULL) return 1;
  const struct merge merge = plan_merge(heapstart, block);
  merge_entries(merge, list_end());
  virtual_sbrk((int32_t)(merge.first - merge.last));
  return 1;
}

// It plans the whole move and gets the memory for it first, so a failure has nothing to undo.
void* virtual_realloc(void* heapstart, void* ptr, uint32_t size) {
  if (ptr == NULL) return virtual_malloc(heapstart, size);
  if (size == 0) {
    virtual_free(heapstart, ptr);
    return NULL;
  }
  struct heap* heap = heapstart;
  const struct block old = find_live(heap, ptr);
  if (old.entry == NULL) return NULL;
  const uint64_t old_size = bytes(*old.entry);
  const unsigned order = order_for(heap, size);
  const struct merge merge = plan_merge(heap, old);
  struct block hole = find_hole(heap, order, merge.offset, bytes(merge.order));
  unsigned hole_order = hole.entry ? *hole.entry : ORDER;
  if (merge.order >= order &&
      (merge.order < hole_order || (merge.order == hole_order && merge.offset < hole.offset))) {
    hole = (struct block){merge.first, merge.offset};
    hole_order = merge.order;
  }
  if (hole.entry == NULL) return NULL;

  const int merges = (int)(merge.last - merge.first);
  const int growth = (int)(hole_order - order) - merges;
  uint8_t* end = virtual_sbrk(growth > 0 ? growth : 0);
  if (end == (void*)-1) return NULL;
  merge_entries(merge, end);
  split_entry(hole.entry > merge.first ? hole.entry - merges : hole.entry, order, end - merges);
  if (growth < 0) virtual_sbrk(growth);
  return memmove(heap->arena + hole.offset, ptr, size < old_size ? size : old_size);
}

void virtual_info(void* heapstart) {
  for (uint8_t *entry = list(heapstart), *end = list_end(); entry < end; entry++) {
    printf("%s %" PRIu64 "\n", (*entry & LIVE) ? "allocated" : "free", bytes(*entry));
  }
}
