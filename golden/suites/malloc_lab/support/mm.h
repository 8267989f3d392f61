/* The functions that your allocator defines. TASK.md says what they must do. */
#ifndef MM_H
#define MM_H

#include <stdio.h>

#ifdef MM_NEW_EDITION
#include <stdbool.h>
bool mm_init(void);
bool mm_checkheap(int line);
#elif defined(MM_RANGE_EDITION)
typedef struct range_t {
  char* lo;
  char* hi;
  struct range_t* next;
} range_t;
int mm_init(range_t** ranges); /* The grader passes NULL. */
#else
int mm_init(void);
#endif

void* mm_malloc(size_t size);
void mm_free(void* block);
void* mm_realloc(void* block, size_t size);

/* Some courses ask for this to be filled in. The grader does not read it. */
typedef struct {
  char* teamname;
  char* name1;
  char* id1;
  char* name2;
  char* id2;
} team_t;

#endif
