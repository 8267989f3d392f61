// A second free of a block is reported.
#include "m61.hh"

int main() {
  m61_malloc(100);
  void* const bad = m61_malloc(100);
  m61_malloc(100);
  m61_free(bad);
  fprintf(stderr, "freeing %p\n", bad);
  m61_free(bad);
  puts("it went on");
}

//! freeing ??{0x\w+}=bad??
//! MEMORY BUG???: invalid free of pointer ??bad??, double free
//! ???
