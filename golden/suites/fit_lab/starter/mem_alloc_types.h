/* The headers of blocks. Give them any fields, but keep the names of the two types. */
#ifndef MEM_ALLOC_TYPES_H
#define MEM_ALLOC_TYPES_H

#include <stddef.h>

typedef struct mb_free {
  size_t size;
} mb_free_t;

typedef struct mb_allocated {
  size_t size;
} mb_allocated_t;

#endif
