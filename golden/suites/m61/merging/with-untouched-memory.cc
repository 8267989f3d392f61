// A freed block merges with memory that was never handed out.
#include "m61.hh"
#include "one_buffer.hh"

int main() {
  void* const first = m61_malloc(4 << 20);
  printf("in the buffer, first: %d, ", in_buffer(first, 4 << 20));
  m61_free(first);
  printf("larger: %d\n", in_buffer(m61_malloc(7 << 20), 7 << 20));
}

//! in the buffer, first: 1, larger: 1
