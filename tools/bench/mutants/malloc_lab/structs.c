/* One doubly linked list of free blocks, newest first. Every block has a header and a footer. */
#include <string.h>

#include "memlib.h"
#include "mm.h"

team_t team = {"sample", "sample", "sample", "", ""};

typedef struct {
  unsigned used : 1;
  unsigned size : 31; /* Of the whole block, in bytes. */
} tag_t;

typedef struct block {
  tag_t header;
  struct block* next; /* The links are there only while the block is free. */
  struct block* prev;
} block_t;

#define MIN_BLOCK (sizeof(block_t) + sizeof(tag_t))
#define CHUNK 2048
#define MAX_REQUEST (1u << 30)

static block_t* free_list;

static block_t* right_of(block_t* block) {
  return (block_t*)((char*)block + block->header.size);
}

static block_t* block_of(void* payload) {
  return (block_t*)((tag_t*)payload - 1);
}

static void set_tags(block_t* block, size_t size, int used) {
  tag_t* footer = (tag_t*)((char*)block + size) - 1;
  block->header = (tag_t){used, size};
  *footer = block->header;
}

static void push(block_t* block) {
  block->prev = NULL;
  block->next = free_list;
  if (free_list != NULL)
    free_list->prev = block;
  free_list = block;
}

static void detach(block_t* block) {
  if (block->prev != NULL)
    block->prev->next = block->next;
  else
    free_list = block->next;
  if (block->next != NULL)
    block->next->prev = block->prev;
}

/* Frees a block, joins it to its free neighbours and lists the result. */
static block_t* release(block_t* block) {
  size_t size = block->header.size;
  block_t* right = right_of(block);
  tag_t* left_footer = &block->header - 1;

  if (!right->header.used) {
    detach(right);
    size += right->header.size;
  }
  if (!left_footer->used) {
    block_t* left = (block_t*)((char*)block - left_footer->size);
    detach(left);
    size += left->header.size;
    block = left;
  }
  set_tags(block, size, 0);
  push(block);
  return block;
}

/* Makes the heap longer. The new block starts at the old end marker. */
static block_t* extend(size_t size) {
  void* fresh = mem_sbrk((int)size);
  if (fresh == (void*)-1)
    return NULL;
  block_t* block = block_of(fresh);
  set_tags(block, size, 1);
  right_of(block)->header = (tag_t){1, 0};
  return release(block);
}

/* Takes a free block off the list, and gives back what is not needed. */
static void carve(block_t* block, size_t need) {
  size_t spare = block->header.size - need;
  detach(block);
  if (spare < MIN_BLOCK) {
    set_tags(block, need + spare, 1);
    return;
  }
  set_tags(block, need, 1);
  block_t* rest = right_of(block);
  set_tags(rest, spare, 0);
  push(rest);
}

int mm_init(void) {
  tag_t* ends = mem_sbrk(2 * sizeof(tag_t));
  if (ends == (void*)-1)
    return -1;
  /* Both ends of the heap look like used blocks. */
  ends[0] = (tag_t){1, 0};
  ends[1] = (tag_t){1, 0};
  free_list = NULL;
  return 0;
}

void* mm_malloc(size_t size) {
  if (size == 0 || size > MAX_REQUEST)
    return NULL;
  size_t need = (size + 2 * sizeof(tag_t) + 7) & ~7u;
  block_t* block = free_list;
  while (block != NULL && block->header.size < need)
    block = block->next;
  if (block == NULL)
    block = extend(need < CHUNK ? CHUNK : need);
  if (block == NULL)
    return NULL;
  carve(block, need);
  return (char*)block + sizeof(tag_t);
}

void mm_free(void* payload) {
  if (payload != NULL)
    release(block_of(payload));
}

void* mm_realloc(void* payload, size_t size) {
  if (payload == NULL)
    return mm_malloc(size);
  if (size == 0) {
    mm_free(payload);
    return NULL;
  }
  block_t* block = block_of(payload);
  size_t room = block->header.size - 2 * sizeof(tag_t);
  if (size <= room)
    return payload;
  /* Grow into the next block if it is free and large enough. */
  block_t* right = right_of(block);
  if (!right->header.used && size <= room + right->header.size) {
    detach(right);
    set_tags(block, block->header.size + right->header.size, 1);
    return payload;
  }
  void* moved = mm_malloc(size);
  if (moved == NULL)
    return NULL;
  memcpy(moved, payload, room);
  release(block);
  return moved;
}
