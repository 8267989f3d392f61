// A block that is freed between two holes joins them.
#include "m61.hh"
#include "one_buffer.hh"

int main() {
  void* blocks[700];
  int small = 0;
  for (void*& block : blocks) small += in_buffer(block = m61_malloc(10000), 10000);
  for (int i = 0; i < 690; i += 2) m61_free(blocks[i]);
  for (int i = 1; i < 690; i += 2) m61_free(blocks[i]);
  printf("in the buffer, small: %d, large: %d\n", small, in_buffer(m61_malloc(6000000), 6000000));
}

//! in the buffer, small: 700, large: 1
