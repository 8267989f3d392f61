// Holes are used again while other blocks stay live.
#include "m61.hh"
#include "one_buffer.hh"

int main() {
  void* blocks[64] = {};
  int served = 0;
  for (; served < 30000; ++served) {
    void*& block = blocks[served * 13 % 64];
    if (served >= 64) m61_free(block);
    block = m61_malloc(1000 + 500 * (served % 64 % 4));
    if (!in_buffer(block, 1000)) break;
  }
  printf("%d served from the buffer\n", served);
}

//! 30000 served from the buffer
