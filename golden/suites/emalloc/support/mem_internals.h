/* What the three parts of the allocator share. TASK.md says what each function must do. */
#ifndef MEM_INTERNALS_H
#define MEM_INTERNALS_H

#include <stdio.h>
#include <stdlib.h>

#define SMALLALLOC 64        /* The largest small request. */
#define LARGEALLOC (1 << 17) /* The smallest large request. */
#define CHUNKSIZE 96         /* A small block, with its marks. */

/* The sizes of the first pool of chunks, and of the first buddy block that is mapped. */
#define FIRST_ALLOC_SMALL (CHUNKSIZE << 7)
#define FIRST_ALLOC_MEDIUM_EXPOSANT 17
#define FIRST_ALLOC_MEDIUM (1 << FIRST_ALLOC_MEDIUM_EXPOSANT)

#define TZL_SIZE 48

#define handle_fatalError(message) (perror(message), exit(EXIT_FAILURE))

typedef enum { SMALL_KIND, MEDIUM_KIND, LARGE_KIND } MemKind;

/* A free block starts with a pointer to the next one of its list. */
typedef struct {
  void* chunkpool;          /* The list of free chunks. */
  void* TZL[TZL_SIZE];      /* For each k, the list of free blocks of 2^k bytes. */
  int small_next_exponant;  /* How many pools of chunks have been mapped. */
  int medium_next_exponant; /* And how many buddy blocks. */
} MemArena;

/* A live block, as its marks tell of it. */
typedef struct {
  void* ptr; /* Its first mark. */
  MemKind kind;
  unsigned long size;
} Alloc;

extern MemArena arena;

/* In mem_internals.c. The first two are yours to write. */
void* mark_memarea_and_get_user_ptr(void* ptr, unsigned long size, MemKind kind);
Alloc mark_check_and_get_alloc(void* ptr);
unsigned long knuth_mmix_one_round(unsigned long in);
unsigned long mem_realloc_small(void);
unsigned long mem_realloc_medium(void);

void* emalloc_small(unsigned long size);
void* emalloc_medium(unsigned long size);
void* emalloc_large(unsigned long size);
void efree_small(Alloc block);
void efree_medium(Alloc block);
void efree_large(Alloc block);

#endif
