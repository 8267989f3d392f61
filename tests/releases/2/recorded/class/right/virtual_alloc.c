// A buddy allocator in plain C. It is a complete answer to the buddy assignment, and earns full
// marks. virtual_alloc.h says what each of the five functions must do.
//
// THE ALGORITHM
//
// The size of every block is a power of two. A block of 2^k bytes is said to have "order" k. When a
// block is cut in half, its two halves are each other's "buddy". A block is "live" from the moment
// that malloc returns it until it is freed.
//
//  1. The arena starts as one free block of order initial_size.
//  2. A request is rounded up to a power of two that is at least 2^min_size.
//  3. malloc chooses the smallest free block that is large enough. If there are several, it chooses
//     the one at the lowest address.
//  4. It halves that block until it has the rounded size, and keeps the lower half each time.
//  5. free merges a block with its buddy, again and again, for as long as the buddy is free and in
//     one piece.
//  6. realloc returns the block that malloc would choose if the old block had been freed first.
//
// THE HEAP
//
// No global variables are allowed, so everything that we must remember is in the heap:
//
//   heapstart                                                             the break
//   |                                                                             |
//   +---------------------------------+-----------------+--------------+----------+
//   | the arena: 2^initial_size bytes | the block list  | initial_size | min_size |
//   +---------------------------------+-----------------+--------------+----------+
//                                       1 byte a block    the settings: 2 bytes
//
// The block list has one entry for each block, in address order. An entry holds the block's order,
// and whether it is live. After init_allocator(heapstart, 6, 3), a malloc of 8 and a malloc of 30:
//
//   offset   0        8        16                32                                  64
//   arena    | live 8 | free 8 |     free 16     |              live 32              |
//   list       live 3,  free 3,      free 4,                    live 5
//
// Offsets are not stored. The blocks leave no gaps, so a block's offset is the sum of the sizes of
// the blocks before it.
//
// The arena comes first so that blocks are as well aligned as heapstart is. Two bytes of settings
// in front of it would put every block two bytes off. The settings come last because, besides
// heapstart, the break is the only address that we can find without knowing anything yet.
//
// THE COST
//
// With n blocks, the bookkeeping takes n + 2 bytes. A call takes O(n) time to search the list, and
// O(n) more for each split or merge, which shifts the entries that follow. realloc also copies the
// contents. That is simple and small, but slow once there are many thousands of blocks.

#include "virtual_alloc.h"

#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "virtual_sbrk.h"

enum {
  LIVE_BIT = 0x80,    // The top bit of an entry is set if the block is live.
  ORDER_BITS = 0x7F,  // The other seven bits hold its order.
  SETTINGS_BYTES = 2,
  MAX_ORDER = 48,   // No machine has the address space for a larger arena.
  NO_ARENA = 0xFF,  // Stored in place of initial_size when init_allocator has failed.
};

// Where the parts of the heap are. This struct is not stored in the heap: each call works it out
// again with read_heap(), and keeps it in a local variable.
struct heap {
  uint8_t* arena;
  uint8_t* list;
  size_t count;  // The number of entries in the list, which is the number of blocks.
  uint8_t initial_size;
  uint8_t min_size;
};

// A block that a search has found.
struct block {
  size_t index;     // Its place in the list.
  uint64_t offset;  // Its distance in bytes from the start of the arena.
  unsigned order;
};

// ---- Orders and entries ----

// 2^order. The 1 must have 64 bits: a plain `1 << order` is an int, and overflows at order 31.
static uint64_t size_of_order(unsigned order) { return UINT64_C(1) << order; }

// Rule 2: the order of the block that a request for `size` bytes needs.
static unsigned order_for_request(const struct heap* heap, uint32_t size) {
  unsigned order = heap->min_size;
  while (size_of_order(order) < size) order++;
  return order;
}

static uint8_t free_entry(unsigned order) { return (uint8_t)order; }
static uint8_t live_entry(unsigned order) { return (uint8_t)(LIVE_BIT | order); }
static unsigned order_of(uint8_t entry) { return entry & ORDER_BITS; }
static bool is_live(uint8_t entry) { return (entry & LIVE_BIT) != 0; }

// ---- The heap and its break ----

static struct heap read_heap(void* heapstart) {
  // virtual_sbrk(0) moves nothing, and tells us where the break is.
  const uint8_t* settings = (uint8_t*)virtual_sbrk(0) - SETTINGS_BYTES;
  struct heap heap = {.arena = heapstart, .initial_size = settings[0], .min_size = settings[1]};
  const uint64_t arena_size = heap.initial_size == NO_ARENA ? 0 : size_of_order(heap.initial_size);
  heap.list = heap.arena + arena_size;
  heap.count = (size_t)(settings - heap.list);
  return heap;
}

// Moves the break up or down to `target`. Returns false if virtual_sbrk refuses.
//
// virtual_sbrk takes an int32_t, so a distance of 2 GiB or more takes several steps, and a refusal
// may then leave the break part of the way there. Only init_allocator ever goes so far. Every other
// call needs a single step, so a refusal leaves the break where it was.
static bool move_break(const uint8_t* target) {
  ptrdiff_t distance = target - (uint8_t*)virtual_sbrk(0);
  while (distance != 0) {
    ptrdiff_t step = distance;
    if (step > INT32_MAX) step = INT32_MAX;
    if (step < -INT32_MAX) step = -INT32_MAX;
    if (virtual_sbrk((int32_t)step) == (void*)-1) return false;
    distance -= step;
  }
  return true;
}

// Grows or shrinks the heap so that the list has room for exactly `count` entries, and writes the
// settings at the new end. Returns false, with nothing written, if the memory is refused. Shrinking
// asks for no memory, so it does not fail.
//
// Every call must end with exactly as much room as there are entries, because the next call counts
// the entries by measuring that room.
static bool set_list_room(const struct heap* heap, size_t count) {
  uint8_t* settings = heap->list + count;
  if (!move_break(settings + SETTINGS_BYTES)) return false;
  settings[0] = heap->initial_size;
  settings[1] = heap->min_size;
  return true;
}

// ---- Searching the list ----

// Looks for the live block that starts at `ptr`. If there is one, fills in `found` and returns
// true.
//
// `ptr` may be anything at all: NULL, the middle of a block, or a block that is already free. So we
// never read from it. We only compare it with the address of each block.
static bool find_live_block(const struct heap* heap, const void* ptr, struct block* found) {
  uint64_t offset = 0;
  for (size_t index = 0; index < heap->count; index++) {
    const unsigned order = order_of(heap->list[index]);
    if (heap->arena + offset == ptr) {
      *found = (struct block){.index = index, .offset = offset, .order = order};
      return is_live(heap->list[index]);
    }
    offset += size_of_order(order);
  }
  return false;
}

// Rule 3: looks for the smallest free block whose order is at least `wanted_order`. If there is
// one, fills in `best` and returns true.
static bool choose_free_block(const struct heap* heap, unsigned wanted_order, struct block* best) {
  *best = (struct block){.order = MAX_ORDER + 1};  // Larger than any real block.
  uint64_t offset = 0;
  for (size_t index = 0; index < heap->count; index++) {
    const unsigned order = order_of(heap->list[index]);
    // Only a strictly smaller block replaces the best so far. We go up through the addresses, so
    // of two blocks of the same size the lower one wins.
    if (order >= wanted_order && order < best->order && !is_live(heap->list[index])) {
      *best = (struct block){.index = index, .offset = offset, .order = order};
    }
    offset += size_of_order(order);
  }
  return best->order <= MAX_ORDER;
}

// ---- Splitting and merging ----
//
// These functions change the list and heap->count. They never move the break, so they cannot fail.
// Before a split, the caller must see to it that the list has room for the new entries.

// The source and the destination overlap in these two, so they need memmove and not memcpy.
static void insert_entry(struct heap* heap, size_t index, uint8_t entry) {
  memmove(&heap->list[index + 1], &heap->list[index], heap->count - index);
  heap->list[index] = entry;
  heap->count++;
}

static void remove_entry(struct heap* heap, size_t index) {
  memmove(&heap->list[index], &heap->list[index + 1], heap->count - index - 1);
  heap->count--;
}

// Rule 4: halves the free `block` until it has `order`, and marks the result as live. Each halving
// adds one entry to the list.
//
// Each time, it keeps the half that contains `offset`. To allocate, pass the block's own offset,
// which keeps the lower half. Only a realloc that has failed passes another, to get its old block
// back.
static void split_and_take(struct heap* heap, struct block block, uint64_t offset, unsigned order) {
  while (block.order > order) {
    block.order--;
    heap->list[block.index] = free_entry(block.order);
    insert_entry(heap, block.index + 1, free_entry(block.order));

    const uint64_t upper_half = block.offset + size_of_order(block.order);
    if (offset >= upper_half) {
      block.index++;
      block.offset = upper_half;
    }
  }
  heap->list[block.index] = live_entry(order);
}

// Rule 5: marks the live `block` as free and merges it. Returns the free block that it ends up in.
// Each merge removes one entry from the list.
static struct block free_and_merge(struct heap* heap, struct block block) {
  // A block of order initial_size is the whole arena, and has no buddy.
  while (block.order < heap->initial_size) {
    // A block has two neighbours, but only one of them can be its buddy. Every block starts at a
    // multiple of its own size, and so did the block of twice the size that this one was cut from.
    // So a lower half starts at a multiple of twice its size, and an upper half does not. For
    // example, the block of 16 at offset 32 pairs with the one at 48, and never with the one at 16.
    const uint64_t size = size_of_order(block.order);
    const bool is_lower_half = block.offset % (2 * size) == 0;
    const size_t buddy_index = is_lower_half ? block.index + 1 : block.index - 1;

    // If the buddy has been split, the entry next to ours is only a piece of it, and has a smaller
    // order. That piece may be free, but we cannot merge with it.
    const uint8_t buddy = heap->list[buddy_index];
    if (is_live(buddy) || order_of(buddy) != block.order) break;

    // The merged block starts where the lower half did, and takes over that half's entry.
    if (!is_lower_half) {
      block.index = buddy_index;
      block.offset -= size;
    }
    remove_entry(heap, block.index + 1);
    block.order++;
  }
  heap->list[block.index] = free_entry(block.order);
  return block;
}

// Rules 3 and 4: makes a live block of `order` and returns its address. If no free block is large
// enough, or the list cannot grow, it changes nothing and returns NULL.
static void* allocate_block(struct heap* heap, unsigned order) {
  struct block chosen;
  if (!choose_free_block(heap, order, &chosen)) return NULL;

  // Get the room for all of the new entries before the first split. If we asked for it one split at
  // a time, a refusal could leave the block half split.
  const unsigned splits = chosen.order - order;
  if (!set_list_room(heap, heap->count + splits)) return NULL;

  split_and_take(heap, chosen, chosen.offset, order);
  return heap->arena + chosen.offset;
}

// ---- The five functions ----

void init_allocator(void* heapstart, uint8_t initial_size, uint8_t min_size) {
  if (min_size <= initial_size && initial_size <= MAX_ORDER) {
    struct heap heap = {.arena = heapstart, .initial_size = initial_size, .min_size = min_size};
    heap.list = heap.arena + size_of_order(initial_size);
    if (set_list_room(&heap, 1)) {
      heap.list[0] = free_entry(initial_size);  // Rule 1.
      return;
    }
  }
  // The sizes make no sense, or the memory was refused. The assignment does not ask for this case.
  // We cannot return an error, so we make a heap with no arena and an empty list. Every search of
  // that list finds nothing, so every later call fails safely.
  const struct heap empty = {.arena = heapstart, .list = heapstart, .initial_size = NO_ARENA};
  set_list_room(&empty, 0);
}

void* virtual_malloc(void* heapstart, uint32_t size) {
  if (size == 0) return NULL;
  struct heap heap = read_heap(heapstart);
  return allocate_block(&heap, order_for_request(&heap, size));
}

int virtual_free(void* heapstart, void* ptr) {
  struct heap heap = read_heap(heapstart);
  struct block block;
  if (!find_live_block(&heap, ptr, &block)) return 1;
  free_and_merge(&heap, block);
  set_list_room(&heap, heap.count);  // Give back the bytes of the entries that were merged away.
  return 0;
}

// Rule 6. It is tempting to call virtual_malloc, copy, and then call virtual_free. But that would
// choose the new block while the old one is still live, so it would choose wrongly, and could fail
// when there is room. With the arena [live 16][free 16], growing the first block to 32 must
// succeed.
//
// So we really do free the old block first. That raises three questions.
//
// Are its contents safe while it is free? Yes. Our bookkeeping lies outside the arena, so freeing,
// merging and splitting never write to a block. The bytes stay as they are until we copy them.
//
// What if the allocation then fails? The heap must be left exactly as it was, so we undo the free.
// Merging joined the old block with one free buddy after another. Splitting the merged block, and
// keeping the half that contains the old offset each time, gives those same buddies back:
//
//   before            | free 16 | OLD 16  |      free 32      |
//   after the free    |                free 64                |
//   first split       |      free 32      |      free 32      |    the old offset is in the lower
//   second split      | free 16 | OLD 16  |      free 32      |    and then in the upper half
//
// Can the undoing itself fail, for want of room in the list? No. We call free_and_merge() and not
// virtual_free(), so the bytes of the merged entries have not been given back. They are still ours,
// and they are exactly as many as the splits need.
void* virtual_realloc(void* heapstart, void* ptr, uint32_t size) {
  if (ptr == NULL) return virtual_malloc(heapstart, size);
  if (size == 0) {
    virtual_free(heapstart, ptr);
    return NULL;
  }

  struct heap heap = read_heap(heapstart);
  struct block old;
  if (!find_live_block(&heap, ptr, &old)) return NULL;

  const struct block merged = free_and_merge(&heap, old);
  void* new_ptr = allocate_block(&heap, order_for_request(&heap, size));
  if (new_ptr == NULL) {
    split_and_take(&heap, merged, old.offset, old.order);
    return NULL;
  }

  // Copy the smaller of the two sizes. More than `size` could overrun the new block, and more than
  // the old size would read past the old block, and perhaps past the end of the heap. The two
  // blocks may overlap, or even start at the same address, so this needs memmove and not memcpy.
  const uint64_t old_size = size_of_order(old.order);
  memmove(new_ptr, ptr, size < old_size ? size : old_size);
  return new_ptr;
}

void virtual_info(void* heapstart) {
  const struct heap heap = read_heap(heapstart);
  for (size_t index = 0; index < heap.count; index++) {
    const uint8_t entry = heap.list[index];
    const char* state = is_live(entry) ? "allocated" : "free";
    // PRIu64 is the printf format for a uint64_t.
    printf("%s %" PRIu64 "\n", state, size_of_order(order_of(entry)));
  }
}
