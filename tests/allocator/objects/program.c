/* A C program with a virtual_sbrk of its own, which uses all five functions. */
#include <assert.h>
#include <stdint.h>
#include <string.h>

#include "virtual_alloc.h"

static _Alignas(16) char heap[1 << 20];
static int64_t heap_size;

void* virtual_sbrk(int32_t increment) {
  const int64_t size = heap_size + increment;
  if (size < 0 || size > (int64_t)sizeof heap) return (void*)-1;
  char* const old_break = heap + heap_size;
  heap_size = size;
  return old_break;
}

int main(void) {
  init_allocator(heap, 15, 4);
  char* text = virtual_malloc(heap, 6);
  assert(text >= heap && text < heap + heap_size);
  strcpy(text, "buddy");
  text = virtual_realloc(heap, text, 5000);
  assert(text != NULL && strcmp(text, "buddy") == 0);
  virtual_info(heap);
  return virtual_free(heap, text);
}
