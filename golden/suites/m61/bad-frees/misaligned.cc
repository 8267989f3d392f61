// A pointer into a block is reported even if it is not aligned.
#include "m61.hh"

int main() {
  void* const bad = static_cast<char*>(m61_malloc(2000)) + 301;
  fprintf(stderr, "freeing %p\n", bad);
  m61_free(bad);
  puts("it went on");
}

//! freeing ??{0x\w+}=bad??
//! MEMORY BUG???: invalid free of pointer ??bad??, not allocated
//! ???
