// A pointer to no memory at all is not in the heap, and is never read through.
#include "m61.hh"

int main() {
  m61_malloc(100);
  void* const bad = reinterpret_cast<void*>(4096);
  fprintf(stderr, "freeing %p\n", bad);
  m61_free(bad);
  puts("it went on");
}

//! freeing ??{0x\w+}=bad??
//! MEMORY BUG???: invalid free of pointer ??bad??, not in heap
//! ???
