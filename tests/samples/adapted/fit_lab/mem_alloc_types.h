#include <stddef.h>

typedef struct memblk_free {
  size_t size;  // Of the whole block.
  struct memblk_free* next;
} __attribute__((packed)) memblk_free_t;

typedef struct {
  size_t size;
} __attribute__((packed)) memblk_allocated_t;
