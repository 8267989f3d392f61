/* An implicit list with a tag at both ends of each block, searched by next fit. */
#include <string.h>

#include "memlib.h"
#include "mm.h"

team_t team = {"sample", "sample", "sample", "", ""};

#define WORD 4
#define PAIR 8
#define LEAST 16
#define GROWTH 4096
#define LARGEST (1u << 30)

#define ROUND(n) (((n) + PAIR - 1) / PAIR * PAIR)
#define LOAD(at) (*(unsigned*)(at))
#define STORE(at, value) (*(unsigned*)(at) = (value))
#define TAG(size, used) ((size) | (used))
#define SIZE(at) (LOAD(at) & ~7u)
#define USED(at) (LOAD(at) & 1u)

/* A block is known by the address of its payload. */
#define HEAD(p) ((char*)(p) - WORD)
#define FOOT(p) ((char*)(p) + SIZE(HEAD(p)) - PAIR)
#define AFTER(p) ((char*)(p) + SIZE(HEAD(p)))
#define BEFORE(p) ((char*)(p) - SIZE((char*)(p) - PAIR))

static char* first; /* The first real block. */
static char* rover; /* Where the next search starts. */

/* Joins a free block to its free neighbours and returns the result. */
static char* merge(char* p) {
  unsigned left_used = USED(p - PAIR);
  unsigned right_used = USED(HEAD(AFTER(p)));
  unsigned size = SIZE(HEAD(p));

  if (left_used && right_used) {
    return p;
  } else if (left_used) {
    size += SIZE(HEAD(AFTER(p)));
    STORE(HEAD(p), TAG(size, 0));
    STORE(FOOT(p), TAG(size, 0));
  } else if (right_used) {
    size += SIZE(HEAD(BEFORE(p)));
    STORE(FOOT(p), TAG(size, 0));
    p = BEFORE(p);
    STORE(HEAD(p), TAG(size, 0));
  } else {
    size += SIZE(HEAD(BEFORE(p))) + SIZE(HEAD(AFTER(p)));
    p = BEFORE(p);
    STORE(HEAD(p), TAG(size, 0));
    STORE(FOOT(p), TAG(size, 0));
  }
  /* The rover must not be left in the middle of a block. */
  if (rover > p && rover < p + size)
    rover = p;
  return p;
}

/* Adds a free block to the heap. The old end tag becomes its header. */
static char* grow(unsigned size) {
  char* p = mem_sbrk((int)size);
  if (p == (char*)-1)
    return NULL;
  STORE(HEAD(p), TAG(size, 0));
  STORE(FOOT(p), TAG(size, 0));
  STORE(HEAD(AFTER(p)), TAG(0, 1));
  return merge(p);
}

/* Looks from the rover to the end, then from the start to the rover. */
static char* search(unsigned need) {
  char* p;
  for (p = rover; SIZE(HEAD(p)) != 0; p = AFTER(p)) {
    if (!USED(HEAD(p)) && SIZE(HEAD(p)) >= need)
      return p;
  }
  for (p = first; p < rover; p = AFTER(p)) {
    if (!USED(HEAD(p)) && SIZE(HEAD(p)) >= need)
      return p;
  }
  return NULL;
}

/* Marks the front of a free block as used. The rest stays free if it can be a block. */
static void take(char* p, unsigned need) {
  unsigned size = SIZE(HEAD(p));
  if (size - need >= LEAST) {
    STORE(HEAD(p), TAG(need, 1));
    STORE(FOOT(p), TAG(need, 1));
    char* rest = AFTER(p);
    STORE(HEAD(rest), TAG(size - need, 0));
    STORE(FOOT(rest), TAG(size - need, 0));
  } else {
    STORE(HEAD(p), TAG(size, 1));
    STORE(FOOT(p), TAG(size, 1));
  }
}

int mm_init(void) {
  char* start = mem_sbrk(2 * WORD);
  if (start == (char*)-1)
    return -1;
  /* A used footer and a used header stop merging at the two ends. */
  STORE(start, TAG(0, 1));
  STORE(start + WORD, TAG(0, 1));
  first = start + PAIR;
  rover = first;
  return 0;
}

void* mm_malloc(size_t size) {
  if (size == 0 || size > LARGEST)
    return NULL;
  unsigned need = ROUND(size + PAIR);
  if (size <= PAIR)
    need = LEAST;
  char* p = search(need);
  if (p == NULL)
    p = grow(need > GROWTH ? need : GROWTH);
  if (p == NULL)
    return NULL;
  take(p, need);
  rover = p;
  return p;
}

void mm_free(void* p) {
  if (p == NULL)
    return;
  unsigned size = SIZE(HEAD(p));
  STORE(HEAD(p), TAG(size, 0));
  STORE(FOOT(p), TAG(size, 0));
  merge(p);
}

void* mm_realloc(void* p, size_t size) {
  if (p == NULL)
    return mm_malloc(size);
  if (size == 0) {
    mm_free(p);
    return NULL;
  }
  size_t room = SIZE(HEAD(p)) - PAIR;
  if (size <= room)
    return p;
  void* moved = mm_malloc(size);
  if (moved == NULL)
    return NULL;
  memcpy(moved, p, room);
  mm_free(p);
  return moved;
}
