/* The heap: one stretch of memory that only grows. */
#ifndef MEMLIB_H
#define MEMLIB_H

#include <stddef.h>
#include <stdint.h>
#include <unistd.h>

#ifdef MM_NEW_EDITION
typedef intptr_t mem_increment;
#else
typedef int mem_increment;
#endif

/* Adds bytes to the end of the heap and returns the first, or (void*)-1 if there are no more. */
void* mem_sbrk(mem_increment increment);

void* mem_heap_lo(void); /* The first byte of the heap. */
void* mem_heap_hi(void); /* Its last byte. */
size_t mem_heapsize(void);
size_t mem_pagesize(void);

void* mem_memcpy(void* to, const void* from, size_t size);
void* mem_memset(void* to, int byte, size_t size);

/* Both empty the heap. The grader does that before each mm_init, so you need not. */
void mem_init(void);
void mem_reset_brk(void);
void mem_deinit(void); /* Does nothing. */

#ifdef MM_NEW_EDITION
/* Some courses know the same functions by these names. */
void* mm_sbrk(intptr_t increment);
void* mm_heap_lo(void);
void* mm_heap_hi(void);
size_t mm_heapsize(void);
size_t mm_pagesize(void);
void* mm_memcpy(void* to, const void* from, size_t size);
void* mm_memset(void* to, int byte, size_t size);
#endif

#endif
