// A complete binary tree in an array, walked by recursion. Node 1 is the arena, and the halves of
// node n are 2n and 2n + 1.
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "virtual_alloc.h"
#include "virtual_sbrk.h"

enum { FREE, LIVE, SPLIT };

struct tree {
  uint8_t top;
  uint8_t least;
  uint8_t state[];
};

static size_t node_count(int top, int least) { return (size_t)2 << (top - least); }

static char* arena_of(struct tree* tree) {
  return (char*)tree->state + node_count(tree->top, tree->least);
}

static int depth_of(size_t node) {
  int depth = 0;
  while (node > 1) {
    node /= 2;
    depth++;
  }
  return depth;
}

static uint64_t size_of(const struct tree* tree, size_t node) {
  return UINT64_C(1) << (tree->top - depth_of(node));
}

static char* start_of(struct tree* tree, size_t node) {
  const size_t first_of_row = (size_t)1 << depth_of(node);
  return arena_of(tree) + (node - first_of_row) * size_of(tree, node);
}

// The best free node for `size` bytes at or below `node`, or 0.
static size_t best_below(const struct tree* tree, size_t node, uint64_t size) {
  if (tree->state[node] == LIVE || size_of(tree, node) < size) return 0;
  if (tree->state[node] == FREE) return node;
  const size_t left = best_below(tree, 2 * node, size);
  const size_t right = best_below(tree, 2 * node + 1, size);
  if (left == 0) return right;
  if (right != 0 && size_of(tree, right) < size_of(tree, left)) return right;
  return left;
}

static size_t live_node_at(struct tree* tree, const char* ptr) {
  size_t node = 1;
  while (tree->state[node] == SPLIT) {
    node *= 2;
    if ((uintptr_t)ptr >= (uintptr_t)start_of(tree, node + 1)) node++;
  }
  if (tree->state[node] != LIVE || start_of(tree, node) != ptr) return 0;
  return node;
}

static void release(struct tree* tree, size_t node) {
  tree->state[node] = FREE;
  if (node > 1 && tree->state[node ^ 1] == FREE) release(tree, node / 2);
}

void init_allocator(void* heapstart, uint8_t initial_size, uint8_t min_size) {
  uint64_t wanted = sizeof(struct tree) + node_count(initial_size, min_size);
  wanted += UINT64_C(1) << initial_size;
  while (wanted > 0) {
    const int32_t step = wanted < INT32_MAX ? (int32_t)wanted : INT32_MAX;
    if (virtual_sbrk(step) == (void*)-1) return;
    wanted -= step;
  }
  struct tree* tree = heapstart;
  tree->top = initial_size;
  tree->least = min_size;
  tree->state[1] = FREE;
}

void* virtual_malloc(void* heapstart, uint32_t size) {
  struct tree* tree = heapstart;
  if (size == 0) return NULL;
  size_t node = best_below(tree, 1, size);
  if (node == 0) return NULL;
  while (depth_of(node) < tree->top - tree->least && size_of(tree, node) / 2 >= size) {
    tree->state[node] = SPLIT;
    node *= 2;
    tree->state[node + 1] = FREE;
  }
  tree->state[node] = LIVE;
  return start_of(tree, node);
}

int virtual_free(void* heapstart, void* ptr) {
  const size_t node = live_node_at(heapstart, ptr);
  if (node == 0) return 1;
  release(heapstart, node);
  return 0;
}

void* virtual_realloc(void* heapstart, void* ptr, uint32_t size) {
  struct tree* tree = heapstart;
  if (ptr == NULL) return virtual_malloc(tree, size);
  size_t node = live_node_at(tree, ptr);
  if (node == 0) return NULL;
  release(tree, node);
  if (size == 0) return NULL;
  void* moved = virtual_malloc(tree, size);
  if (moved != NULL) {
    const uint64_t old_size = size_of(tree, node);
    memmove(moved, ptr, old_size < size ? old_size : size);
    return moved;
  }
  // Freeing changed only this node and those above it.
  tree->state[node] = LIVE;
  while (node > 1) {
    node /= 2;
    tree->state[node] = SPLIT;
  }
  return NULL;
}

static void print_below(const struct tree* tree, size_t node) {
  if (tree->state[node] == SPLIT) {
    print_below(tree, 2 * node);
    print_below(tree, 2 * node + 1);
    return;
  }
  const char* word = tree->state[node] == LIVE ? "allocated" : "free";
  printf("%s %" PRIu64 "\n", word, size_of(tree, node));
}

void virtual_info(void* heapstart) { print_below(heapstart, 1); }
