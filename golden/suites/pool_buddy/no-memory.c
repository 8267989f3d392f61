#include <errno.h>
#include <stdio.h>

#include "lab.h"
// A request for which the pool has no room sets errno to ENOMEM.

static void ask(struct buddy_pool* pool, size_t size) {
  errno = 0;
  const void* block = buddy_malloc(pool, size);
  printf("%zu bytes: %s\n", size, block ? "a block" : errno == ENOMEM ? "ENOMEM" : "no ENOMEM");
}

int main(void) {
  struct buddy_pool pool;
  buddy_init(&pool, 1 << 20);
  ask(&pool, 2000000);
  ask(&pool, 700000);
  ask(&pool, 700000);
}

//! ???
//! 2000000 bytes: ENOMEM
//! ???
//! 700000 bytes: a block
//! ???
//! 700000 bytes: ENOMEM
//! ???
