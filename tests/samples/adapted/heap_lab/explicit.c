#include "allocator.h"
#include "list.h"

static char* top;  // The end of the part of the region that is in use.
static char* end;

static void* extend_heap(int size) {
  if (size > end - top) return (void*)-1;
  top += size;
  return top - size;
}

bool myinit(void* start, size_t size) {
  top = start;
  end = top + size;
  return start_heap();
}

void* mymalloc(size_t size) { return list_malloc(size); }
void myfree(void* block) { list_free(block); }
void* myrealloc(void* block, size_t size) { return list_realloc(block, size); }

bool validate_heap(void) {
  const struct block* hole = holes;
  while (hole != NULL && (hole->tag & 1) == 0) hole = hole->next;
  return hole == NULL;
}
