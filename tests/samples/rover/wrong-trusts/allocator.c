/* An ordinary allocator behind the rover's functions: right under clear skies, but it believes all
 * that it reads from the heap. It leaves out mm_realloc and mm_heap_stats. */
#include "allocator.h"

#include <string.h>

#define UNIT 40

struct __attribute__((packed)) block {
  struct block* next;
  size_t room;
  size_t size; /* 0 in a free block. */
};

static struct block* first;
static uint8_t pattern[5];

static uint8_t* payload(struct block* b) { return (uint8_t*)b + UNIT; }

static struct block* find(void* ptr, size_t offset, size_t len) {
  for (struct block* b = first; b != NULL; b = b->next) {
    if (payload(b) == ptr)
      return b->size != 0 && offset <= b->size && len <= b->size - offset ? b : NULL;
  }
  return NULL;
}

int mm_init(uint8_t* heap, size_t heap_size) {
  if (heap == NULL || heap_size / 2 < UNIT) return -1;
  memcpy(pattern, heap, sizeof pattern);
  first = (struct block*)heap;
  *first = (struct block){.room = heap_size / UNIT * UNIT - UNIT};
  return 0;
}

void* mm_malloc(size_t size) {
  for (struct block* b = first; b != NULL && size != 0; b = b->next) {
    if (b->size != 0 || b->room < size) continue;
    const size_t room = (size + UNIT - 1) / UNIT * UNIT;
    if (b->room > room) {
      struct block* rest = (struct block*)(payload(b) + room);
      *rest = (struct block){.next = b->next, .room = b->room - room - UNIT};
      *b = (struct block){.next = rest, .room = room};
    }
    b->size = size;
    return payload(b);
  }
  return NULL;
}

int mm_read(void* ptr, size_t offset, void* buf, size_t len) {
  if (find(ptr, offset, len) == NULL) return -1;
  memcpy(buf, (uint8_t*)ptr + offset, len);
  return (int)len;
}

int mm_write(void* ptr, size_t offset, const void* src, size_t len) {
  if (find(ptr, offset, len) == NULL) return -1;
  memcpy((uint8_t*)ptr + offset, src, len);
  return (int)len;
}

void mm_free(void* ptr) {
  struct block* freed = find(ptr, 0, 0);
  if (freed == NULL) return;
  freed->size = 0;
  for (size_t i = 0; i < freed->room; i++) payload(freed)[i] = pattern[i % 5];
  for (struct block* b = first; b != NULL; b = b->next) {
    while (b->size == 0 && b->next != NULL && b->next->size == 0) {
      b->room += UNIT + b->next->room;
      b->next = b->next->next;
    }
  }
}
