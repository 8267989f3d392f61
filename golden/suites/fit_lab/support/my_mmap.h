/* Where the pool comes from. */
#ifndef MY_MMAP_H
#define MY_MMAP_H

#include <stddef.h>
#include <sys/mman.h>

#define OS_BASE_PAGE_SIZE 4096

/* Returns `size` bytes that start on a page. Call it once, in memory_init. */
void* my_mmap(size_t size);

/* Gives them back, and returns 0. */
int my_munmap(void* start, size_t size);

#endif
