// Blocks that are freed from the last to the first serve one large request.
#include "m61.hh"

int main() {
  void* blocks[700];
  for (void*& block : blocks) block = m61_malloc(10000);
  for (int i = 689; i >= 0; --i) m61_free(blocks[i]);
  printf("small: %d, large: %d\n", blocks[699] != nullptr, m61_malloc(6000000) != nullptr);
}

//! small: 1, large: 1
