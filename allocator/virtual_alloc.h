#ifndef BUDDYLAB_VIRTUAL_ALLOC_H
#define BUDDYLAB_VIRTUAL_ALLOC_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The heap is the bytes from `heapstart` up to the break, and holds all of the allocator's state.
 * A call that fails, for want of a block or because virtual_sbrk refused, changes nothing. */

/* Runs once, first. Makes an arena of 2^initial_size bytes. For a buddy allocator, no block is
 * smaller than 2^min_size bytes; for a fit policy, that is the alignment. */
void init_allocator(void* heapstart, uint8_t initial_size, uint8_t min_size);

/* Returns a block of at least `size` bytes, or NULL if `size` is 0 or no free block will do. */
void* virtual_malloc(void* heapstart, uint32_t size);

/* Frees the live block that starts at `ptr` and returns 0. For any other pointer, NULL included,
 * returns non-zero. */
int virtual_free(void* heapstart, void* ptr);

/* Returns a block of `size` bytes with the contents of the live block at `ptr`, cut to fit, or NULL
 * if there is no room or no such block. A NULL `ptr` means malloc. A `size` of 0 means free, and
 * returns NULL. */
void* virtual_realloc(void* heapstart, void* ptr, uint32_t size);

/* Prints "allocated N" or "free N" to standard output for each block, in address order. */
void virtual_info(void* heapstart);

#ifdef __cplusplus
}
#endif

#endif
