/* Pools of memory, each with a buddy allocator. TASK.md says what each function must do. */
#ifndef LAB_H
#define LAB_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

/* A block of order k has 2^k bytes. */
#define SMALLEST_K 6 /* Of a block. */
#define MIN_K 20     /* Of a pool. */
#define DEFAULT_K 30 /* Of a pool whose size is given as 0. */
#define MAX_K 48     /* Every order is below this. */

/* The values of a header's tag. The last is for the head of a list, which is no block. */
#define BLOCK_RESERVED 0
#define BLOCK_AVAIL 1
#define BLOCK_UNUSED 3

/* The header that every block starts with. Only a free block needs its links. */
struct avail {
  unsigned short tag;
  unsigned short kval; /* Its order. */
  struct avail* next;
  struct avail* prev;
};

struct buddy_pool {
  size_t kval_m;             /* The order of the whole pool. */
  size_t numbytes;           /* Its size. */
  void* base;                /* Its first byte. */
  struct avail avail[MAX_K]; /* For each order, the head of a circular list of its free blocks. */
};

void buddy_init(struct buddy_pool* pool, size_t size);
void buddy_destroy(struct buddy_pool* pool);
void* buddy_malloc(struct buddy_pool* pool, size_t size);
void buddy_free(struct buddy_pool* pool, void* ptr);
void* buddy_realloc(struct buddy_pool* pool, void* ptr, size_t size);

/* Two helpers that you may want: the least order that has `bytes`, and the buddy of a block. */
size_t btok(size_t bytes);
struct avail* buddy_calc(struct buddy_pool* pool, struct avail* block);

#endif
