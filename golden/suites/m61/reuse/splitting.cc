// A large hole serves many small requests.
#include "m61.hh"
#include "one_buffer.hh"

int main() {
  void* const large = m61_malloc(7 << 20);
  const bool has_hole = in_buffer(large, 7 << 20);
  m61_free(large);
  int served = 0;
  while (has_hole && served < 1000 && in_buffer(m61_malloc(4000), 4000)) ++served;
  printf("%d served from the buffer\n", served);
}

//! 1000 served from the buffer
