/* What an assignment's adapter.c defines, and what it may call. */
#ifndef BUDDYLAB_ADAPTER_H
#define BUDDYLAB_ADAPTER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The adapter defines these by calling the student's functions. adapter_init and the last two are
 * needed only if assignment.toml names a function for them.
 *
 * With heap = "region", `start` and `size` are the whole heap. With heap = "sbrk", `start` is where
 * the heap will begin, and `size` is 0. With heap = "own", `size` is heap_bytes. adapter_init
 * returns whether it succeeded, and adapter_check whether the allocator finds its own heap sound.
 */
bool adapter_init(void* start, size_t size);
void* adapter_malloc(size_t size);
void adapter_free(void* block);
void* adapter_realloc(void* block, size_t size);
bool adapter_check(void);

/* These are for judge = "buddy", and only if assignment.toml asks for them. adapter_free_result
 * takes the place of adapter_free, and returns 0 if the block was freed. */
size_t adapter_header(void);
size_t adapter_footer(void);
void adapter_dump(void);
int adapter_free_result(void* block);

/* The grader defines these, for an adapter that has to supply the course's own helpers.
 *
 * adapter_sbrk moves the end of the heap and returns the old end, or (void*)-1 if there is no more
 * memory. The other two are memmove and memset, at a cost that is the same on every processor. */
void* adapter_sbrk(intptr_t increment);
void* adapter_memmove(void* to, const void* from, size_t size);
void* adapter_memset(void* to, int byte, size_t size);

/* These two are the grader's own. It writes the first from [buddy.counters]. */
void adapter_counters(int wanted);
void adapter_report_count(int counter, int order, long long value);

#ifdef __cplusplus
}
#endif

#endif
