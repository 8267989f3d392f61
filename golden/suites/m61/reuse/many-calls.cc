// A million calls take no longer each than the first few.
#include "m61.hh"

int main() {
  int served = 0;
  for (int round = 0; round < 200000; ++round) {
    void* blocks[5];
    for (void*& block : blocks) served += (block = m61_malloc(700)) != nullptr;
    for (void* const block : blocks) m61_free(block);
  }
  printf("%d served\n", served);
}

//!!TIME
//! 1000000 served
