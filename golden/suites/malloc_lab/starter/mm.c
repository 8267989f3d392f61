/* Your allocator. TASK.md says what each function must do. */
#include "mm.h"

#include <string.h>

#include "memlib.h"

int mm_init(void) { return -1; }

void* mm_malloc(size_t size) {
  (void)size;
  return NULL;
}

void mm_free(void* block) { (void)block; }

void* mm_realloc(void* block, size_t size) {
  (void)block, (void)size;
  return NULL;
}
