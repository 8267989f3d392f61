// A freed block merges with memory that was never handed out.
#include "m61.hh"

int main() {
  void* const first = m61_malloc(4 << 20);
  m61_free(first);
  printf("first: %d, larger: %d\n", first != nullptr, m61_malloc(7 << 20) != nullptr);
}

//! first: 1, larger: 1
