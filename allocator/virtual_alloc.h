/* The five functions of an allocator, and the contract that they must keep. Which free block a
 * request gets is not decided here: the assignment's task gives that rule.
 *
 * THE HEAP is the bytes from `heapstart` up to the break, which virtual_sbrk moves. It holds the
 * arena, from which blocks are handed out, and all of the allocator's state. Every call is given
 * the same `heapstart`. After init_allocator, only the allocator may move the break.
 *
 * A BLOCK is live from the call that returns it until it is freed or reallocated. Live blocks lie
 * inside the heap and do not overlap. The allocator does not change their contents.
 *
 * A CALL THAT FAILS changes nothing: the blocks, their contents and the break stay as they were.
 * Only the return value reports a failure. errno is not set.
 *
 * ALIGNMENT is promised only for offsets in the arena: a buddy block of N bytes starts at a
 * multiple of N, and a fit policy's block at a multiple of 2^min_size. The allocator may put its
 * bookkeeping before the arena, and a buddy allocator even between the blocks. So unlike the C
 * library's malloc, these functions do not promise an address that is aligned for every type.
 *
 * THREADS: no function takes a lock, so calls on one heap must not overlap, whether they come from
 * two threads or from a signal handler.
 *
 * COST: no bound is promised here. A call may take time in proportion to the number of blocks, and
 * virtual_realloc also to the number of bytes that it copies.
 *
 * LEFT UNSPECIFIED: what a new block holds; what a block holds once it is freed; where the
 * bookkeeping lies, and how large it is; when virtual_sbrk is called; and which non-zero value
 * virtual_free returns. After a write outside a live block, nothing at all is promised. */
#ifndef BUDDYLAB_VIRTUAL_ALLOC_H
#define BUDDYLAB_VIRTUAL_ALLOC_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Makes an arena of 2^initial_size bytes, all of it free. It must be called once, before any other
 * function, with the break at `heapstart`. For a buddy allocator, no block is ever smaller than
 * 2^min_size bytes. For a fit policy, 2^min_size is the alignment.
 *
 * It fails if min_size is greater than initial_size, if the arena is larger than the allocator
 * supports, or if virtual_sbrk refuses the memory. It has no way to say so, and an answer to the
 * assignment need not handle these cases. The reference allocators make a heap with no blocks, on
 * which every request fails. If virtual_sbrk refuses even the few bytes that such a heap needs, the
 * break has not moved, and no other function may be called. */
void init_allocator(void* heapstart, uint8_t initial_size, uint8_t min_size);

/* Returns a new live block of at least `size` bytes.
 *
 * It fails, and returns NULL, if `size` is 0, if no free block is large enough, or if it needs more
 * memory for bookkeeping and virtual_sbrk refuses. */
void* virtual_malloc(void* heapstart, uint32_t size);

/* Frees the live block at `ptr`, and returns 0.
 *
 * It fails, and returns non-zero, unless `ptr` is exactly the pointer that was returned for a block
 * that is still live. Any other value is safe to pass: NULL, a pointer into the middle of a block,
 * one that is already free, or one outside the heap. */
int virtual_free(void* heapstart, void* ptr);

/* Replaces the live block at `ptr` by a block of at least `size` bytes, and returns the new block.
 * It holds the old contents, up to the smaller of the two sizes. The block may move even if its
 * size stays the same, so after a success only the returned pointer may be used.
 *
 * It fails, and returns NULL, if virtual_free would refuse `ptr`, if there is no room, or if it
 * needs more memory for bookkeeping and virtual_sbrk refuses. The old block is then still live.
 *
 * If `ptr` is NULL, it acts as virtual_malloc. Otherwise, if `size` is 0, it acts as virtual_free
 * and returns NULL. */
void* virtual_realloc(void* heapstart, void* ptr, uint32_t size);

/* Prints one line to standard output for each block, in address order: "allocated N" or "free N".
 * N is the size of the whole block in bytes, not the size that was asked for. It changes nothing,
 * and cannot fail. */
void virtual_info(void* heapstart);

#ifdef __cplusplus
}
#endif

#endif
