// Two arrays with a cell for each smallest block. A block is described in its first cell, and its
// buddy is found by flipping a bit of that cell's index.
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "virtual_alloc.h"
#include "virtual_sbrk.h"

enum { HEADER = 2 };

struct view {
  long cells;
  int cell_bits;
  uint8_t* level;  // A block has 2^level cells.
  uint8_t* taken;
  uint8_t* arena;
};

static struct view view_of(uint8_t* heap) {
  struct view view;
  view.cell_bits = heap[1];
  view.cells = 1L << (heap[0] - heap[1]);
  view.level = heap + HEADER;
  view.taken = view.level + view.cells;
  view.arena = view.taken + view.cells;
  return view;
}

static long span(struct view view, long cell) { return 1L << view.level[cell]; }

static long cell_of(struct view view, const uint8_t* ptr) {
  for (long cell = 0; cell < view.cells; cell += span(view, cell)) {
    if (view.arena + (cell << view.cell_bits) != ptr) continue;
    return view.taken[cell] ? cell : -1;
  }
  return -1;
}

// Splits the free block at `cell` down to `level`, keeping the part that holds `wanted`.
static void take(struct view view, long cell, long wanted, int level) {
  while (view.level[cell] > level) {
    view.level[cell] -= 1;
    const long upper = cell + span(view, cell);
    view.level[upper] = view.level[cell];
    view.taken[upper] = 0;
    if (wanted >= upper) cell = upper;
  }
  view.taken[cell] = 1;
}

static long give_back(struct view view, long cell) {
  view.taken[cell] = 0;
  while (span(view, cell) < view.cells) {
    const long buddy = cell ^ span(view, cell);
    if (view.taken[buddy] != 0) break;
    if (view.level[buddy] != view.level[cell]) break;
    if (buddy < cell) cell = buddy;
    view.level[cell] += 1;
  }
  return cell;
}

void init_allocator(void* heapstart, uint8_t initial_size, uint8_t min_size) {
  long wanted = HEADER + (2L << (initial_size - min_size)) + (1L << initial_size);
  while (wanted > 0) {
    const int32_t step = wanted < INT32_MAX ? (int32_t)wanted : INT32_MAX;
    if (virtual_sbrk(step) == (void*)-1) return;
    wanted -= step;
  }
  uint8_t* heap = heapstart;
  heap[0] = initial_size;
  heap[1] = min_size;
  const struct view view = view_of(heap);
  view.level[0] = initial_size - min_size;
  view.taken[0] = 0;
}

void* virtual_malloc(void* heapstart, uint32_t size) {
  const struct view view = view_of(heapstart);
  if (size < 1) return NULL;
  int level = 0;
  while ((1L << (level + view.cell_bits)) < size) level++;
  long best = -1;
  for (long cell = 0; cell < view.cells; cell += span(view, cell)) {
    if (view.taken[cell] == 0 && view.level[cell] >= level) {
      if (best < 0 || view.level[cell] < view.level[best]) best = cell;
    }
  }
  if (best < 0) return NULL;
  take(view, best, best, level);
  return view.arena + (best << view.cell_bits);
}

int virtual_free(void* heapstart, void* ptr) {
  const struct view view = view_of(heapstart);
  const long cell = cell_of(view, ptr);
  if (cell < 0) return 1;
  give_back(view, cell);
  return 0;
}

void* virtual_realloc(void* heapstart, void* ptr, uint32_t size) {
  if (ptr == NULL) return virtual_malloc(heapstart, size);
  if (size == 0) {
    virtual_free(heapstart, ptr);
    return NULL;
  }
  const struct view view = view_of(heapstart);
  const long cell = cell_of(view, ptr);
  if (cell < 0) return NULL;
  const int old_level = view.level[cell];
  long bytes = span(view, cell) << view.cell_bits;
  if (bytes > size) bytes = size;
  const long merged = give_back(view, cell);
  void* moved = virtual_malloc(heapstart, size);
  if (moved == NULL) {
    take(view, merged, cell, old_level);
  } else {
    memmove(moved, ptr, bytes);
  }
  return moved;
}

void virtual_info(void* heapstart) {
  const struct view view = view_of(heapstart);
  for (long cell = 0; cell < view.cells; cell += span(view, cell)) {
    const long bytes = span(view, cell) << view.cell_bits;
    printf("%s %ld\n", view.taken[cell] ? "allocated" : "free", bytes);
  }
}
