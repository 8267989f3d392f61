// The holes are in a list, in address order.
#include "mem_alloc.h"

#include <stdbool.h>

#include "mem_alloc_types.h"
#include "my_mmap.h"

#define UP(bytes) (((bytes) + MEM_ALIGNMENT - 1) / MEM_ALIGNMENT * MEM_ALIGNMENT)
#define HEADER UP(sizeof(memblk_allocated_t))
#define LEAST UP(sizeof(memblk_free_t))

static char* heap_start;
static memblk_free_t head;  // Its `next` is the lowest hole.
static char* resume;
static size_t live_blocks;

static char* end_of(memblk_free_t* block) { return (char*)block + block->size; }

static bool is_better(memblk_free_t* hole, memblk_free_t* lower) {
#if defined(BEST_FIT)
  return hole->size < lower->size;
#elif defined(WORST_FIT)
  return hole->size > lower->size;
#elif defined(NEXT_FIT)
  return (char*)lower < resume && (char*)hole >= resume;
#else
  return hole < lower;
#endif
}

void memory_init(void) {
  atexit(run_at_exit);
  heap_start = my_mmap(MEM_POOL_SIZE);
  head.next = (memblk_free_t*)heap_start;
  *head.next = (memblk_free_t){MEM_POOL_SIZE, NULL};
}

void* memory_alloc(size_t size) {
  const size_t needed = HEADER + UP(size) < LEAST ? LEAST : HEADER + UP(size);
  memblk_free_t* before = NULL;
  for (memblk_free_t* each = &head; each->next != NULL; each = each->next) {
    if (each->next->size >= needed && (before == NULL || is_better(each->next, before->next)))
      before = each;
  }
  if (before == NULL) {
    print_alloc_error((int)size);
    exit(0);
  }
  memblk_free_t* const block = before->next;
  before->next = block->next;
  if (block->size - needed >= LEAST) {
    memblk_free_t* const rest = (memblk_free_t*)((char*)block + needed);
    *rest = (memblk_free_t){block->size - needed, block->next};
    before->next = rest;
    block->size = needed;
  }
  resume = end_of(block);
  ++live_blocks;
  print_alloc_info((char*)block + HEADER, (int)size);
  return (char*)block + HEADER;
}

void memory_free(void* payload) {
  memblk_free_t* before = &head;
  char* at = heap_start;
  for (; at < heap_start + MEM_POOL_SIZE && at + HEADER != payload;
       at = end_of((memblk_free_t*)at)) {
    if (at == (char*)before->next) before = before->next;
  }
  if (at == heap_start + MEM_POOL_SIZE || at == (char*)before->next) return;
  print_free_info(payload);
  --live_blocks;
  memblk_free_t* block = (memblk_free_t*)at;
  const bool moves_resume = end_of(block) == resume;
  block->next = before->next;
  before->next = block;
  if (end_of(block) == (char*)block->next)
    *block = (memblk_free_t){block->size + block->next->size, block->next->next};
  if (before != &head && end_of(before) == at) {
    *before = (memblk_free_t){before->size + block->size, block->next};
    block = before;
  }
  if (moves_resume) resume = (char*)block;
}

void run_at_exit(void) {
  if (live_blocks > 0) fprintf(stderr, "%zu blocks were never freed\n", live_blocks);
}

void print_alloc_info(void* block, int size) {
  fprintf(stderr, "ALLOC at : %td (%d byte(s))\n", (char*)block - heap_start, size);
}

void print_free_info(void* block) {
  fprintf(stderr, "FREE  at : %td \n", (char*)block - heap_start);
}

void print_alloc_error(int size) {
  fprintf(stderr, "ALLOC error : can't allocate %d bytes\n", size);
}
