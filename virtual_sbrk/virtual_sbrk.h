#ifndef BUDDYLAB_VIRTUAL_SBRK_H
#define BUDDYLAB_VIRTUAL_SBRK_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Moves the end of the heap (the break) by `increment` bytes and returns the old break.
 * `increment` may be negative, or zero to read the break. New bytes hold arbitrary values.
 * When it cannot, it returns (void *)-1, moves nothing and leaves errno alone. */
void* virtual_sbrk(int32_t increment);

#ifdef __cplusplus
}
#endif

#endif
