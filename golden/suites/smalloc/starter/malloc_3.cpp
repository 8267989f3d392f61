// A malloc of buddy blocks, with mmap for large requests. See TASK.md.
#include <sys/mman.h>
#include <unistd.h>

#include "smalloc.h"

// What every block starts with. The caller gets the bytes that follow it.
struct Metadata {
  size_t size;
};

void* smalloc(size_t /*size*/) { return nullptr; }
void* scalloc(size_t /*count*/, size_t /*size*/) { return nullptr; }
void sfree(void* /*block*/) {}
void* srealloc(void* /*block*/, size_t /*size*/) { return nullptr; }

size_t _num_free_blocks() { return 0; }
size_t _num_free_bytes() { return 0; }
size_t _num_allocated_blocks() { return 0; }
size_t _num_allocated_bytes() { return 0; }
size_t _num_meta_data_bytes() { return 0; }
size_t _size_meta_data() { return sizeof(Metadata); }
