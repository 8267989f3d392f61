// Every byte of a block may be written, whatever its size. Only the next may not.
#include "m61.hh"

#include <cstring>

int main() {
  for (size_t size = 1; size <= 70; ++size)
    m61_free(memset(m61_malloc(size), static_cast<int>(size), size));
  auto* const bad = static_cast<char*>(m61_malloc(30));
  memset(bad, 0, 34);
  fprintf(stderr, "freeing %p\n", bad);
  m61_free(bad);
  puts("it went on");
}

//! freeing ??{0x\w+}=bad??
//! MEMORY BUG???: detected wild write during free of pointer ??bad??
//! ???
