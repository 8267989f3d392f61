// A freed block serves the next request, over and over.
#include "m61.hh"

int main() {
  int served = 0;
  for (; served < 30000; ++served) {
    void* const block = m61_malloc(2000);
    if (block == nullptr) break;
    m61_free(block);
  }
  printf("%d served\n", served);
}

//! 30000 served
