/* A singly linked free list in address order. Blocks have a header and no footer: a block's
 * neighbours are found, and merged with it, when it is put on the list. */
#include <string.h>

#include "memlib.h"
#include "mm.h"

team_t team = {"sample", "sample", "sample", "", ""};

struct chunk {
  size_t size;        /* In bytes, with the header. */
  struct chunk* next; /* Only in a free chunk: a live one has its payload here. */
};

#define HEADER sizeof(size_t)
#define SMALLEST sizeof(struct chunk)
#define PAGE 4096
#define TOO_LARGE (1u << 30)

static struct chunk* head;

static struct chunk* end_of(struct chunk* c) {
  return (struct chunk*)((char*)c + c->size);
}

static struct chunk* chunk_of(void* ptr) {
  return (struct chunk*)((char*)ptr - HEADER);
}

static size_t chunk_size(size_t request) {
  return (request + HEADER + 7) & ~(size_t)7;
}

/* Puts a chunk in its place on the list, and merges it with those that it touches. */
static void insert(struct chunk* c) {
  struct chunk* before = NULL;
  struct chunk* after = head;
  while (after != NULL && after < c) {
    before = after;
    after = after->next;
  }

  if (end_of(c) == after) {
    c->size += after->size;
    c->next = after->next;
  } else {
    c->next = after;
  }

  if (before == NULL) {
    head = c;
  } else if (end_of(before) == c) {
    before->size += c->size;
    before->next = c->next;
  } else {
    before->next = c;
  }
}

/* Takes the first chunk that is large enough. What is left over keeps its place on the list. */
static struct chunk* first_fit(size_t need) {
  struct chunk** link = &head;
  while (*link != NULL && (*link)->size < need)
    link = &(*link)->next;
  struct chunk* c = *link;
  if (c == NULL)
    return NULL;

  if (c->size >= need + SMALLEST) {
    struct chunk* rest = (struct chunk*)((char*)c + need);
    rest->size = c->size - need;
    rest->next = c->next;
    c->size = need;
    *link = rest;
  } else {
    *link = c->next;
  }
  return c;
}

/* Gets at least a page from the system and lists it. Returns 0 if there is no more. */
static int more_memory(size_t need) {
  size_t bytes = need < PAGE ? PAGE : need;
  struct chunk* c = mem_sbrk((int)bytes);
  if (c == (void*)-1)
    return 0;
  c->size = bytes;
  insert(c);
  return 1;
}

/* Cuts a live chunk down to size and frees its tail. */
static void trim(struct chunk* c, size_t need) {
  size_t extra = c->size - need;
  if (extra < SMALLEST)
    return;
  c->size = need;
  struct chunk* tail = end_of(c);
  tail->size = extra;
  insert(tail);
}

int mm_init(void) {
  head = NULL;
  /* Skip one word, so that payloads fall on multiples of 8. */
  if (mem_sbrk(HEADER) == (void*)-1)
    return -1;
  return 0;
}

void* mm_malloc(size_t size) {
  if (size == 0 || size > TOO_LARGE)
    return NULL;
  size_t need = chunk_size(size);
  struct chunk* c = first_fit(need);
  if (c == NULL) {
    if (!more_memory(need))
      return NULL;
    c = first_fit(need);
  }
  return (char*)c + HEADER;
}

void mm_free(void* ptr) {
  if (ptr != NULL)
    insert(chunk_of(ptr));
}

void* mm_realloc(void* ptr, size_t size) {
  if (ptr == NULL)
    return mm_malloc(size);
  if (size == 0) {
    mm_free(ptr);
    return NULL;
  }
  struct chunk* c = chunk_of(ptr);
  size_t room = c->size - HEADER;
  if (size <= room) {
    trim(c, chunk_size(size));
    return ptr;
  }
  void* moved = mm_malloc(size);
  if (moved == NULL)
    return NULL;
  memcpy(moved, ptr, room);
  insert(c);
  return moved;
}
