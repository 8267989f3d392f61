// A large hole serves many small requests.
#include "m61.hh"

int main() {
  m61_free(m61_malloc(7 << 20));
  int served = 0;
  while (served < 1000 && m61_malloc(4000) != nullptr) ++served;
  printf("%d served\n", served);
}

//! 1000 served
