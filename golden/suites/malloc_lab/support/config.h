/* The limits of the heap, for an allocator that wants them. */
#ifndef ALIGNMENT
#ifdef MM_NEW_EDITION
#define ALIGNMENT 16
#else
#define ALIGNMENT 8
#endif
#endif

#ifndef MAX_HEAP
#ifdef DRIVER
#define MAX_HEAP (100 << 20)
#else
#define MAX_HEAP (20 << 20)
#endif
#endif
