// A right allocator of another layout: the arena comes first, and a table of its blocks grows and
// shrinks at the break. No header is used, so a refused sbrk really can fail a call.
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "policy.h"
#include "virtual_alloc.h"
#include "virtual_sbrk.h"

enum policy { FIRST_FIT, NEXT_FIT, BEST_FIT, WORST_FIT };

struct heap {
  uint64_t size, mask, address, count;
};

struct row {
  uint64_t at, size, used;
};

static uint64_t up(const struct heap* h, uint64_t bytes) { return (bytes + h->mask) & ~h->mask; }
static struct row* rows(struct heap* h) { return (struct row*)((char*)(h + 1) + h->size); }
static char* payload(struct heap* h, uint64_t at) { return (char*)(h + 1) + at + up(h, 8); }

static int resize_table(struct heap* h, uint64_t count) {
  return virtual_sbrk((int32_t)((char*)(rows(h) + count) - (char*)virtual_sbrk(0))) != (void*)-1;
}

static uint64_t needed(const struct heap* h, uint32_t size) {
  return up(h, size) + up(h, 8) < up(h, 24) ? up(h, 24) : up(h, size) + up(h, 8);
}

static struct row* find(struct heap* h, const void* ptr) {
  for (struct row* r = rows(h); r < rows(h) + h->count; ++r) {
    if (r->used && payload(h, r->at) == ptr) return r;
  }
  return NULL;
}

// The lowest rank wins.
static uint64_t rank(const struct heap* h, const struct row* r) {
  if (POLICY == NEXT_FIT) return r->at < h->address;
  return POLICY == BEST_FIT ? r->size : POLICY == WORST_FIT ? ~r->size : 0;
}

static struct row* choose(struct heap* h, uint64_t size) {
  struct row* best = NULL;
  for (struct row* r = rows(h); r < rows(h) + h->count; ++r) {
    if (!r->used && r->size >= size && (best == NULL || rank(h, r) < rank(h, best))) best = r;
  }
  return best;
}

// The table has room for one more row.
static char* take(struct heap* h, struct row* r, uint64_t size) {
  if (r->size - size >= up(h, 24)) {
    memmove(r + 1, r, (rows(h) + h->count++ - r) * sizeof *r);
    r[1] = (struct row){r->at + size, r->size - size, 0};
    r->size = size;
  }
  r->used = 1;
  h->address = r->at + r->size;
  return payload(h, r->at);
}

static int is_hole(struct heap* h, const struct row* r) {
  return r >= rows(h) && r < rows(h) + h->count && !r->used;
}

static uint64_t merged_size(struct heap* h, const struct row* r) {
  return r->size + (is_hole(h, r - 1) ? r[-1].size : 0) + (is_hole(h, r + 1) ? r[1].size : 0);
}

static void release(struct heap* h, struct row* r) {
  struct row* first = r - is_hole(h, r - 1);
  struct row* end = r + 1 + is_hole(h, r + 1);
  if (r->at < h->address && h->address <= r->at + r->size) h->address = first->at;
  *first = (struct row){first->at, merged_size(h, r), 0};
  memmove(first + 1, end, (rows(h) + h->count - end) * sizeof *r);
  h->count -= end - first - 1;
}

void init_allocator(void* heapstart, uint8_t initial_size, uint8_t min_size) {
  struct heap* h = heapstart;
  const uint64_t size = UINT64_C(1) << initial_size;
  virtual_sbrk(sizeof *h + sizeof(struct row));
  for (int eighth = 0; eighth < 8; ++eighth) virtual_sbrk((int32_t)(size / 8));
  *h = (struct heap){size, (UINT64_C(1) << min_size) - 1, 0, 1};
  *rows(h) = (struct row){0, size, 0};
}

int virtual_free(void* heapstart, void* ptr) {
  struct heap* h = heapstart;
  struct row* r = find(h, ptr);
  if (r == NULL) return 1;
  release(h, r);
  resize_table(h, h->count);
  return 0;
}

void* virtual_realloc(void* heapstart, void* ptr, uint32_t size) {
  struct heap* h = heapstart;
  struct row* old = find(h, ptr);
  if (size == 0) virtual_free(h, ptr);
  if (size == 0 || (old == NULL && ptr != NULL)) return NULL;
  const uint64_t wanted = needed(h, size);
  if (choose(h, wanted) == NULL && (old == NULL || merged_size(h, old) < wanted)) return NULL;
  if (!resize_table(h, h->count + 1)) return NULL;
  const uint64_t old_size = old != NULL ? old->size - up(h, 8) : 0;
  if (old != NULL) release(h, old);
  char* block = take(h, choose(h, wanted), wanted);
  if (old != NULL) memmove(block, ptr, size < old_size ? size : old_size);
  resize_table(h, h->count);
  return block;
}

void* virtual_malloc(void* heapstart, uint32_t size) {
  return virtual_realloc(heapstart, NULL, size);
}

void virtual_info(void* heapstart) {
  struct heap* h = heapstart;
  for (struct row* r = rows(h); r < rows(h) + h->count; ++r) {
    printf("%s %" PRIu64 "\n", r->used ? "allocated" : "free", r->size);
  }
}
