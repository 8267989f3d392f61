/* Free lists by size class, with their heads at the start of the heap. Only free blocks have
 * footers, so each header also says whether the block before it is live. */
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

typedef uint64_t word_t;

enum { LIVE = 1, PREV_LIVE = 2, CLASSES = 13 };
static const size_t word_size = 8;
static const size_t min_block = 32; /* A header, two links and a footer. */
static const size_t chunk_size = 4096;

static char** heads;

/* A block is known by the address of its header. */
static word_t read_word(const char* at) { return *(const word_t*)at; }
static void write_word(char* at, word_t value) { *(word_t*)at = value; }
static size_t size_of(const char* tag) { return read_word(tag) & ~(word_t)15; }
static char* get_next(char* block) { return (char*)read_word(block + word_size); }
static char* get_prev(char* block) { return (char*)read_word(block + 2 * word_size); }
static void set_next(char* block, char* to) { write_word(block + word_size, (word_t)to); }
static void set_prev(char* block, char* to) { write_word(block + 2 * word_size, (word_t)to); }

static int class_of(size_t size) {
  int index = 0;
  for (size_t limit = 32; size > limit && index < CLASSES - 1; limit *= 2)
    index++;
  return index;
}

static void list_add(char* block) {
  int index = class_of(size_of(block));
  set_next(block, heads[index]);
  set_prev(block, NULL);
  if (heads[index] != NULL)
    set_prev(heads[index], block);
  heads[index] = block;
}

static void list_remove(char* block) {
  char* next = get_next(block);
  char* prev = get_prev(block);
  if (prev == NULL)
    heads[class_of(size_of(block))] = next;
  else
    set_next(prev, next);
  if (next != NULL)
    set_prev(next, prev);
}

/* Writes the tags of a free block and lists it. The block before it is always live. */
static void make_free(char* block, size_t size) {
  char* after = block + size;
  write_word(block, size | PREV_LIVE);
  write_word(after - word_size, size);
  write_word(after, read_word(after) & ~(word_t)PREV_LIVE);
  list_add(block);
}

/* Frees a block together with its free neighbours, and returns the result. */
static char* coalesce(char* block, size_t size) {
  char* after = block + size;
  if (!(read_word(after) & LIVE)) {
    list_remove(after);
    size += size_of(after);
  }
  if (!(read_word(block) & PREV_LIVE)) {
    block -= size_of(block - word_size);
    list_remove(block);
    size += size_of(block);
  }
  make_free(block, size);
  return block;
}

/* The old end marker becomes the header of the new block. */
static char* extend_heap(size_t size) {
  char* fresh = mem_sbrk((intptr_t)size);
  if (fresh == (char*)-1)
    return NULL;
  char* block = fresh - word_size;
  write_word(block + size, LIVE);
  return coalesce(block, size);
}

static char* find_fit(size_t need) {
  for (int index = class_of(need); index < CLASSES; index++) {
    for (char* block = heads[index]; block != NULL; block = get_next(block)) {
      if (size_of(block) >= need)
        return block;
    }
  }
  return NULL;
}

static void allocate(char* block, size_t need) {
  size_t size = size_of(block);
  list_remove(block);
  if (size - need >= min_block) {
    write_word(block, need | PREV_LIVE | LIVE);
    make_free(block + need, size - need);
  } else {
    write_word(block, size | PREV_LIVE | LIVE);
    write_word(block + size, read_word(block + size) | PREV_LIVE);
  }
}

bool mm_init(void) {
  char* start = mem_sbrk((intptr_t)((CLASSES + 1) * word_size));
  if (start == (char*)-1)
    return false;
  heads = (char**)start;
  for (int index = 0; index < CLASSES; index++)
    heads[index] = NULL;
  write_word(start + CLASSES * word_size, PREV_LIVE | LIVE);
  return true;
}

void* mm_malloc(size_t size) {
  if (size == 0 || size > INT32_MAX)
    return NULL;
  size_t need = (size + word_size + 15) / 16 * 16;
  if (need < min_block)
    need = min_block;
  char* block = find_fit(need);
  if (block == NULL)
    block = extend_heap(need > chunk_size ? need : chunk_size);
  if (block == NULL)
    return NULL;
  allocate(block, need);
  return block + word_size;
}

void mm_free(void* payload) {
  if (payload == NULL)
    return;
  char* block = (char*)payload - word_size;
  coalesce(block, size_of(block));
}

void* mm_realloc(void* payload, size_t size) {
  if (payload == NULL)
    return mm_malloc(size);
  if (size == 0) {
    mm_free(payload);
    return NULL;
  }
  size_t room = size_of((char*)payload - word_size) - word_size;
  if (size <= room)
    return payload;
  void* moved = mm_malloc(size);
  if (moved == NULL)
    return NULL;
  memcpy(moved, payload, room);
  mm_free(payload);
  return moved;
}
