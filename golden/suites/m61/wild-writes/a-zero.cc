// The terminating zero of a string that is one byte too long is reported.
#include "m61.hh"

#include <cstring>

int main() {
  auto* const bad = static_cast<char*>(m61_malloc(10));
  memcpy(bad, "ten bytes!", 11);
  fprintf(stderr, "freeing %p\n", bad);
  m61_free(bad);
  puts("it went on");
}

//! freeing ??{0x\w+}=bad??
//! MEMORY BUG???: detected wild write during free of pointer ??bad??
//! ???
