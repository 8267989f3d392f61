// A write past a block is reported even if its size needs no padding.
#include "m61.hh"

#include <cstring>

int main() {
  auto* const bad = static_cast<char*>(m61_malloc(64));
  memset(bad, 0, 68);
  fprintf(stderr, "freeing %p\n", bad);
  m61_free(bad);
  puts("it went on");
}

//! freeing ??{0x\w+}=bad??
//! MEMORY BUG???: detected wild write during free of pointer ??bad??
//! ???
