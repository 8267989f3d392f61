// A block that is freed between two holes joins them.
#include "m61.hh"

int main() {
  void* blocks[700];
  for (void*& block : blocks) block = m61_malloc(10000);
  for (int i = 0; i < 690; i += 2) m61_free(blocks[i]);
  for (int i = 1; i < 690; i += 2) m61_free(blocks[i]);
  printf("small: %d, large: %d\n", blocks[699] != nullptr, m61_malloc(6000000) != nullptr);
}

//! small: 1, large: 1
