/* Your allocator. TASK.md says what each function must do. Until you write them, they all fail. */
#include "allocator.h"

#include <stdio.h>

int mm_init(uint8_t* heap, size_t heap_size) {
  (void)heap, (void)heap_size;
  return -1;
}

void* mm_malloc(size_t size) {
  (void)size;
  return NULL;
}

int mm_read(void* ptr, size_t offset, void* buf, size_t len) {
  (void)ptr, (void)offset, (void)buf, (void)len;
  return -1;
}

int mm_write(void* ptr, size_t offset, const void* src, size_t len) {
  (void)ptr, (void)offset, (void)src, (void)len;
  return -1;
}

void mm_free(void* ptr) { (void)ptr; }

void* mm_realloc(void* ptr, size_t new_size) {
  (void)ptr, (void)new_size;
  return NULL;
}

void mm_heap_stats(void) { puts("no heap"); }
