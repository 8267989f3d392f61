// A second free is reported, even after other blocks have been freed.
#include "m61.hh"

int main() {
  void* blocks[7];
  for (void*& block : blocks) block = m61_malloc(100);
  void* const bad = blocks[3];
  m61_free(bad);
  m61_free(blocks[1]);
  m61_free(blocks[5]);
  fprintf(stderr, "freeing %p\n", bad);
  m61_free(bad);
  puts("it went on");
}

//! freeing ??{0x\w+}=bad??
//! MEMORY BUG???: invalid free of pointer ??bad??, double free
//! ???
