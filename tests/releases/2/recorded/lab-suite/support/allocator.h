/* The functions that each of your allocators defines. TASK.md says what they must do. */
#ifndef ALLOCATOR_H
#define ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>

#define ALIGNMENT 8
#define MAX_REQUEST_SIZE (1 << 30)

bool myinit(void* start, size_t size);
void* mymalloc(size_t size);
void* myrealloc(void* block, size_t size);
void myfree(void* block);
bool validate_heap(void);

#endif
