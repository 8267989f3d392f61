// The bytes before a pointer do not prove that it is a block.
#include "m61.hh"

#include <algorithm>
#include <cstring>

int main() {
  auto* const large = static_cast<char*>(m61_malloc(2000));
  auto* const small = static_cast<char*>(m61_malloc(64));
  m61_malloc(2000);
  memmove(large + 512, std::max(large, small) - 256, 512);
  void* const bad = large + 768;
  fprintf(stderr, "freeing %p\n", bad);
  m61_free(bad);
  puts("it went on");
}

//! freeing ??{0x\w+}=bad??
//! MEMORY BUG???: invalid free of pointer ??bad??, not allocated
//! ???
