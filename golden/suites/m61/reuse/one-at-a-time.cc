// A freed block serves the next request, over and over.
#include "m61.hh"
#include "one_buffer.hh"

int main() {
  int served = 0;
  for (; served < 30000; ++served) {
    void* const block = m61_malloc(2000);
    if (!in_buffer(block, 2000)) break;
    m61_free(block);
  }
  printf("%d served from the buffer\n", served);
}

//! 30000 served from the buffer
