/* The marks of a block, and where new memory comes from. See TASK.md. */
#include "mem_internals.h"

#include <stdint.h>
#include <sys/mman.h>

static char* map(unsigned long size) {
  void* const start = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) handle_fatalError("mmap");
  return start;
}

/* Scrambles a number, with the constants of Knuth's MMIX generator. */
unsigned long knuth_mmix_one_round(unsigned long in) {
  return in * 6364136223846793005UL + 1442695040888963407UL;
}

/* Makes arena.chunkpool a new pool of zeros, twice as large as the last, and returns its size. */
unsigned long mem_realloc_small(void) {
  const unsigned long size = (unsigned long)FIRST_ALLOC_SMALL << arena.small_next_exponant++;
  arena.chunkpool = map(size);
  return size;
}

/* Puts a new block in arena.TZL, twice as large as the last, and returns its size. */
unsigned long mem_realloc_medium(void) {
  const int order = FIRST_ALLOC_MEDIUM_EXPOSANT + arena.medium_next_exponant++;
  const unsigned long size = 1UL << order;
  /* Any stretch of twice its size holds a block that is aligned to its size. */
  char* const start = map(2 * size);
  arena.TZL[order] = start + (size - (uintptr_t)start % size);
  return size;
}

void* mark_memarea_and_get_user_ptr(void* ptr, unsigned long size, MemKind kind) {
  (void)ptr, (void)size, (void)kind;
  return NULL;
}

Alloc mark_check_and_get_alloc(void* ptr) {
  (void)ptr;
  return (Alloc){0};
}
