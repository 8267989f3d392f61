// A size near SIZE_MAX fails, even if padding it overflows.
#include "m61.hh"

int main() {
  int served = m61_malloc(10) != nullptr;
  for (size_t less = 0; less < 300; ++less) served += m61_malloc(SIZE_MAX - less) != nullptr;
  printf("%d served\n", served);
}

//! 1 served
