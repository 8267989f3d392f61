// A doubly linked list of nodes, which come from sbrk one at a time and are kept for reuse.
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "virtual_alloc.h"
#include "virtual_sbrk.h"

struct node {
  struct node* previous;
  struct node* next;
  uint64_t offset;
  uint64_t size;
  bool used;
};

struct list {
  struct node* first;
  struct node* spare;
  int spare_count;
  uint64_t smallest;
  char arena[];
};

static void keep_spare(struct list* list, struct node* node) {
  node->next = list->spare;
  list->spare = node;
  list->spare_count += 1;
}

static struct node* take_spare(struct list* list) {
  struct node* node = list->spare;
  list->spare = node->next;
  list->spare_count -= 1;
  return node;
}

static bool have_spares(struct list* list, int count) {
  while (list->spare_count < count) {
    void* memory = virtual_sbrk(sizeof(struct node));
    if (memory == (void*)-1) return false;
    keep_spare(list, memory);
  }
  return true;
}

static void halve(struct list* list, struct node* node) {
  struct node* upper = take_spare(list);
  node->size = node->size / 2;
  upper->size = node->size;
  upper->offset = node->offset + node->size;
  upper->used = false;
  upper->previous = node;
  upper->next = node->next;
  if (node->next != NULL) node->next->previous = upper;
  node->next = upper;
}

static struct node* merge(struct list* list, struct node* node) {
  node->used = false;
  for (;;) {
    const bool is_lower = (node->offset / node->size) % 2 == 0;
    struct node* buddy = is_lower ? node->next : node->previous;
    if (buddy == NULL) return node;
    if (buddy->used || buddy->size != node->size) return node;
    if (!is_lower) node = buddy;
    struct node* upper = node->next;
    node->next = upper->next;
    if (upper->next != NULL) upper->next->previous = node;
    node->size = node->size * 2;
    keep_spare(list, upper);
  }
}

static struct node* find_used(struct list* list, const void* ptr) {
  for (struct node* node = list->first; node != NULL; node = node->next) {
    if (node->used && list->arena + node->offset == ptr) return node;
  }
  return NULL;
}

void init_allocator(void* heapstart, uint8_t initial_size, uint8_t min_size) {
  const uint64_t arena_size = UINT64_C(1) << initial_size;
  // The nodes that follow the arena must be aligned.
  uint64_t wanted = sizeof(struct list) + (arena_size + 7) / 8 * 8;
  while (wanted > 0) {
    const int32_t step = wanted < INT32_MAX ? (int32_t)wanted : INT32_MAX;
    if (virtual_sbrk(step) == (void*)-1) return;
    wanted -= step;
  }
  struct list* list = heapstart;
  *list = (struct list){.smallest = UINT64_C(1) << min_size};
  if (!have_spares(list, 1)) return;
  list->first = take_spare(list);
  *list->first = (struct node){.size = arena_size};
}

void* virtual_malloc(void* heapstart, uint32_t size) {
  struct list* list = heapstart;
  if (size == 0) return NULL;
  uint64_t rounded = list->smallest;
  while (rounded < size) rounded = rounded * 2;

  struct node* best = NULL;
  for (struct node* node = list->first; node != NULL; node = node->next) {
    if (node->used || node->size < rounded) continue;
    if (best == NULL || node->size < best->size) best = node;
  }
  if (best == NULL) return NULL;

  int splits = 0;
  while (rounded << splits < best->size) splits++;
  if (!have_spares(list, splits)) return NULL;
  while (best->size > rounded) halve(list, best);
  best->used = true;
  return list->arena + best->offset;
}

int virtual_free(void* heapstart, void* ptr) {
  struct node* node = find_used(heapstart, ptr);
  if (node == NULL) return 1;
  merge(heapstart, node);
  return 0;
}

void* virtual_realloc(void* heapstart, void* ptr, uint32_t size) {
  struct list* list = heapstart;
  if (ptr == NULL) return virtual_malloc(list, size);
  struct node* node = find_used(list, ptr);
  if (node == NULL) return NULL;
  const struct node old = *node;
  node = merge(list, node);
  if (size == 0) return NULL;

  void* moved = virtual_malloc(list, size);
  if (moved != NULL) {
    memmove(moved, ptr, size < old.size ? size : old.size);
    return moved;
  }
  while (node->size > old.size) {
    halve(list, node);
    if (node->next->offset <= old.offset) node = node->next;
  }
  node->used = true;
  return NULL;
}

void virtual_info(void* heapstart) {
  const struct list* list = heapstart;
  for (const struct node* node = list->first; node != NULL; node = node->next) {
    printf("%s %" PRIu64 "\n", node->used ? "allocated" : "free", node->size);
  }
}
