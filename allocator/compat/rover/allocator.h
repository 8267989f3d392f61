#ifndef BUDDYLAB_ALLOCATOR_H
#define BUDDYLAB_ALLOCATOR_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A heap for memory that flips bits and power that fails. There is one heap at a time, and one
 * thread. Payloads are reached through mm_read and mm_write: a direct store counts as damage. */

/* Makes an empty heap of the bytes at `heap`, which arrive filled with a repeating 5-byte pattern.
 * Returns 0, or -1 if `heap` is NULL or too small. */
int mm_init(uint8_t* heap, size_t heap_size);

/* Returns a block of `size` bytes at a multiple of 40 from the start of the heap, or NULL if `size`
 * is 0 or there is no room. */
void* mm_malloc(size_t size);

/* These two copy `len` bytes from or to the block at `ptr`, starting `offset` bytes in, and return
 * `len`. They return -1 if `ptr` is not a live block, if the range goes past the size that was
 * asked for, or if the block is damaged beyond repair. */
int mm_read(void* ptr, size_t offset, void* buf, size_t len);
int mm_write(void* ptr, size_t offset, const void* src, size_t len);

/* Frees a block, and returns its bytes to the pattern. Any other pointer is ignored. */
void mm_free(void* ptr);

/* Resizes a block, in place when it fits, and keeps its contents. On failure it returns NULL and
 * the block stays as it was. A NULL `ptr` means mm_malloc, and a `new_size` of 0 means mm_free. */
void* mm_realloc(void* ptr, size_t new_size);

/* Prints the heap's range, use and repairs to standard output, and how much of it is in quarantine:
 * damaged beyond repair, and never used again. */
void mm_heap_stats(void);

/* The last two go beyond the rover assignment. */

/* In place of mm_init after a power cut: reopens the heap as it is, at any address, recovers
 * the interrupted call and runs mm_scrub. Returns 0, or -1 if this is not a heap of that size. */
int mm_attach(uint8_t* heap, size_t heap_size);

/* Checks and repairs the whole heap, before damage piles up. Returns the number of repairs. */
size_t mm_scrub(void);

#ifdef __cplusplus
}
#endif

#endif
