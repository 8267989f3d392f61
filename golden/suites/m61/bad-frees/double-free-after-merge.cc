// A second free is reported, even once the block has merged.
#include "m61.hh"

int main() {
  void* blocks[4];
  for (void*& block : blocks) block = m61_malloc(100);
  void* const bad = blocks[1];
  m61_free(blocks[0]);
  m61_free(blocks[2]);
  m61_free(bad);
  fprintf(stderr, "freeing %p\n", bad);
  m61_free(bad);
  puts("it went on");
}

//! freeing ??{0x\w+}=bad??
//! MEMORY BUG???: invalid free of pointer ??bad??, ??{double free|not allocated}??
//! ???
