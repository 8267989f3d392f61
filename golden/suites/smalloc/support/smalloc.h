// The functions of malloc_3.cpp. TASK.md says what each must do.
#ifndef SMALLOC_H
#define SMALLOC_H

#include <cstddef>

void* smalloc(size_t size);
void* scalloc(size_t count, size_t size);
void sfree(void* block);
void* srealloc(void* block, size_t size);

size_t _num_free_blocks();
size_t _num_free_bytes();
size_t _num_allocated_blocks();
size_t _num_allocated_bytes();
size_t _num_meta_data_bytes();
size_t _size_meta_data();

#endif
