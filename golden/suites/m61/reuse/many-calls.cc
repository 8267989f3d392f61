// A million calls take no longer each than the first few.
#include "m61.hh"
#include "one_buffer.hh"

int main() {
  int served = 0;
  for (int round = 0; round < 200000; ++round) {
    void* blocks[5];
    for (void*& block : blocks) served += in_buffer(block = m61_malloc(700), 700);
    for (void* const block : blocks) m61_free(block);
  }
  printf("%d served from the buffer\n", served);
}

//!!TIME
//! 1000000 served from the buffer
