// realloc of nullptr allocates, and one that fails keeps the block.
#include "m61.hh"

#include <cstring>

int main() {
  auto* const text = static_cast<char*>(m61_realloc(nullptr, 6, "test", 1));
  memcpy(text, "hello", 6);
  printf("too large: %d\n", m61_realloc(text, 3000000000, "test", 2) != nullptr);
  puts(text);
  m61_free(text);
}

//! too large: 0
//! hello
