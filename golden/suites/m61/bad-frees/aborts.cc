// An invalid free is reported, and then the program is aborted.
#include "m61.hh"

int main() {
  m61_malloc(100);
  long local[8] = {};
  void* const bad = &local[4];
  fprintf(stderr, "freeing %p\n", bad);
  m61_free(bad);
  puts("it went on");
}

//! freeing ??{0x\w+}=bad??
//! MEMORY BUG???: invalid free of pointer ??bad??, not in heap
//! ???
//!!ABORT
