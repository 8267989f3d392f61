#include <stdio.h>
#include <string.h>

#include "lab.h"
// Each pool has memory of its own, of its size rounded up, and outlives the others.

int main(void) {
  struct buddy_pool small;
  struct buddy_pool large;
  buddy_init(&small, 1000);
  buddy_init(&large, 3000000);
  char* first = buddy_malloc(&small, 700000);
  char* second = buddy_malloc(&large, 3500000);
  const int has_both = first != NULL && second != NULL;
  if (has_both) memset(second, 'b', 3500000);
  if (has_both) memset(first, 'a', 700000);
  buddy_destroy(&small);
  const int is_intact = has_both && memchr(second, 'a', 3500000) == NULL;
  buddy_destroy(&large);
  printf("both blocks: %s\n", !has_both ? "refused" : is_intact ? "intact" : "mixed up");
}

//! ???
//! both blocks: intact
