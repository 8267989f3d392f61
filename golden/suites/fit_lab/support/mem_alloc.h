/* The functions that your allocator defines. TASK.md says what they must do. */
#ifndef MEM_ALLOC_H
#define MEM_ALLOC_H

#include <stdio.h>
#include <stdlib.h>

void memory_init(void);
void* memory_alloc(size_t size);
void memory_free(void* block);
size_t memory_get_allocated_block_size(void* block);

void print_mem_state(void);
void run_at_exit(void);

/* These print the line for each call. */
void print_alloc_info(void* block, int size);
void print_free_info(void* block);
void print_alloc_error(int size);

/* Like printf, but silent unless it is built with -DDEBUG=1. */
#define debug_printf(...) ((void)(DEBUG && fprintf(stderr, __VA_ARGS__)))

#endif
