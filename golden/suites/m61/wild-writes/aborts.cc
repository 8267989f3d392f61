// A wild write is reported, and then the program is aborted.
#include "m61.hh"

int main() {
  auto* const bad = static_cast<char*>(m61_malloc(21));
  bad[21] = static_cast<char>(~bad[21]);
  fprintf(stderr, "freeing %p\n", bad);
  m61_free(bad);
  puts("it went on");
}

//! freeing ??{0x\w+}=bad??
//! MEMORY BUG???: detected wild write during free of pointer ??bad??
//! ???
//!!ABORT
