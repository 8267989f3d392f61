// A correct fit allocator, built from small functions that can be replaced one at a time. Each
// wrong allocator in this folder includes this file and defines `own`, a table of the few functions
// that it replaces. Wherever `own` has no entry, the usual_* function here is called. policy.h
// chooses the fit policy.
//
// The heap holds a struct heap and then the arena. Each block starts with a header word, which is
// twice its size, plus one if it is allocated. Blocks are identified by their offset, `at`.
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "policy.h"
#include "virtual_alloc.h"
#include "virtual_sbrk.h"

enum policy { FIRST_FIT, NEXT_FIT, BEST_FIT, WORST_FIT };

#define NOWHERE UINT64_MAX

struct heap {
  uint64_t size;
  uint64_t alignment;
  uint64_t address;  // Where next fit goes on.
};

struct block {
  uint64_t at;
  uint64_t size;
  int used;
};

static const struct parts {
  uint64_t (*needed)(const struct heap*, uint32_t size);
  int (*fits)(const struct heap*, struct block hole, uint64_t needed);
  int (*beats)(const struct heap*, struct block hole, struct block lower);
  int (*splits)(const struct heap*, uint64_t rest);
  uint64_t (*cut)(struct heap*, struct block hole, uint64_t size);
  struct block (*find)(struct heap*, const void* ptr);
  int (*joins)(struct block block, struct block hole);
  uint64_t (*address_after_free)(const struct heap*, struct block block, struct block hole);
  void* (*reallocate)(struct heap*, struct block block, uint32_t size);
  void (*print)(const struct heap*, struct block);
} own;

#define PART(name) (own.name ? own.name : usual_##name)
#define FOR_EACH_BLOCK(b)                                     \
  for (struct block b = block_at(heap, 0); (b).at != NOWHERE; \
       (b) = block_at(heap, (b).at + (b).size))

static uint64_t up(const struct heap* heap, uint64_t bytes) {
  return (bytes + heap->alignment - 1) / heap->alignment * heap->alignment;
}

static char* arena(struct heap* heap) { return (char*)(heap + 1); }
static char* payload(struct heap* heap, uint64_t at) { return arena(heap) + at + up(heap, 8); }

static struct block block_at(struct heap* heap, uint64_t at) {
  if (at >= heap->size) return (struct block){.at = NOWHERE};
  uint64_t word;
  memcpy(&word, arena(heap) + at, sizeof word);
  return (struct block){at, word / 2, word % 2 != 0};
}

static void put(struct heap* heap, uint64_t at, uint64_t size, int used) {
  const uint64_t word = 2 * size + used;
  memcpy(arena(heap) + at, &word, sizeof word);
}

static uint64_t usual_needed(const struct heap* heap, uint32_t size) {
  const uint64_t needed = up(heap, size) + up(heap, 8);
  return needed < up(heap, 24) ? up(heap, 24) : needed;
}

static int usual_fits(const struct heap* heap, struct block hole, uint64_t needed) {
  (void)heap;
  return hole.size >= needed;
}

static int beats_under(enum policy policy, uint64_t address, struct block hole,
                       struct block lower) {
  if (policy == NEXT_FIT) return lower.at < address && hole.at >= address;
  if (policy == BEST_FIT) return hole.size < lower.size;
  return policy == WORST_FIT && hole.size > lower.size;
}

static int usual_beats(const struct heap* heap, struct block hole, struct block lower) {
  return beats_under(POLICY, heap->address, hole, lower);
}

static struct block choose(struct heap* heap, uint64_t needed) {
  struct block chosen = {.at = NOWHERE};
  FOR_EACH_BLOCK(hole) {
    if (hole.used || !PART(fits)(heap, hole, needed)) continue;
    if (chosen.at == NOWHERE || PART(beats)(heap, hole, chosen)) chosen = hole;
  }
  return chosen;
}

static int usual_splits(const struct heap* heap, uint64_t rest) { return rest >= up(heap, 24); }

static uint64_t usual_cut(struct heap* heap, struct block hole, uint64_t size) {
  if (size < hole.size) put(heap, hole.at + size, hole.size - size, 0);
  put(heap, hole.at, size, 1);
  return hole.at;
}

static void* take(struct heap* heap, struct block hole, uint64_t needed) {
  const uint64_t size = PART(splits)(heap, hole.size - needed) ? needed : hole.size;
  const uint64_t at = PART(cut)(heap, hole, size);
  heap->address = at + size;
  return payload(heap, at);
}

// Only a walk from the start can tell a header from payload bytes that look like one.
static struct block usual_find(struct heap* heap, const void* ptr) {
  FOR_EACH_BLOCK(block) {
    if (block.used && payload(heap, block.at) == ptr) return block;
  }
  return (struct block){.at = NOWHERE};
}

static int usual_joins(struct block block, struct block hole) {
  return hole.at + hole.size == block.at || hole.at == block.at + block.size;
}

static uint64_t usual_address_after_free(const struct heap* heap, struct block block,
                                         struct block hole) {
  const int moves = block.at < heap->address && heap->address <= block.at + block.size;
  return moves ? hole.at : heap->address;
}

// Returns the merged hole. It writes only that hole's first word, so no payload is harmed.
static struct block release(struct heap* heap, struct block block) {
  struct block merged = block;
  FOR_EACH_BLOCK(hole) {
    if (hole.used || !PART(joins)(block, hole)) continue;
    if (hole.at < merged.at) merged.at = hole.at;
    merged.size += hole.size;
  }
  put(heap, merged.at, merged.size, 0);
  heap->address = PART(address_after_free)(heap, block, merged);
  return merged;
}

static uint64_t bytes_kept(const struct heap* heap, struct block block, uint32_t size) {
  return size < block.size - up(heap, 8) ? size : block.size - up(heap, 8);
}

static void* usual_reallocate(struct heap* heap, struct block block, uint32_t size) {
  const uint64_t address = heap->address;
  const uint64_t needed = PART(needed)(heap, size);
  const struct block merged = release(heap, block);
  const struct block hole = choose(heap, needed);
  if (hole.at == NOWHERE) {
    // The headers of the block and of the hole above it are still there.
    put(heap, merged.at, block.at - merged.at, 0);
    put(heap, block.at, block.size, 1);
    heap->address = address;
    return NULL;
  }
  // The contents move first, since the header of the rest may land on them.
  memmove(payload(heap, hole.at), payload(heap, block.at), bytes_kept(heap, block, size));
  return take(heap, hole, needed);
}

static void usual_print(const struct heap* heap, struct block block) {
  (void)heap;
  printf("%s %" PRIu64 "\n", block.used ? "allocated" : "free", block.size);
}

void init_allocator(void* heapstart, uint8_t initial_size, uint8_t min_size) {
  struct heap* heap = heapstart;
  for (uint64_t left = sizeof *heap + (UINT64_C(1) << initial_size); left > 0;) {
    const int32_t step = left < INT32_MAX ? (int32_t)left : INT32_MAX;
    if (virtual_sbrk(step) == (void*)-1) return;
    left -= step;
  }
  *heap = (struct heap){UINT64_C(1) << initial_size, UINT64_C(1) << min_size, 0};
  put(heap, 0, heap->size, 0);
}

void* virtual_malloc(void* heapstart, uint32_t size) {
  if (size == 0) return NULL;
  const uint64_t needed = PART(needed)(heapstart, size);
  const struct block hole = choose(heapstart, needed);
  return hole.at == NOWHERE ? NULL : take(heapstart, hole, needed);
}

int virtual_free(void* heapstart, void* ptr) {
  const struct block block = PART(find)(heapstart, ptr);
  if (block.at == NOWHERE) return 1;
  release(heapstart, block);
  return 0;
}

void* virtual_realloc(void* heapstart, void* ptr, uint32_t size) {
  if (ptr == NULL) return virtual_malloc(heapstart, size);
  const struct block block = usual_find(heapstart, ptr);
  if (block.at == NOWHERE) return NULL;
  if (size != 0) return PART(reallocate)(heapstart, block, size);
  release(heapstart, block);
  return NULL;
}

void virtual_info(void* heapstart) {
  struct heap* heap = heapstart;
  FOR_EACH_BLOCK(block) PART(print)(heap, block);
}
