// A product that does not fit in size_t fails, however small it comes out.
#include "m61.hh"

int main() {
  printf("4 x 10: %d\n", m61_calloc(4, 10) != nullptr);
  printf("2^32 + 1 x 2^32: %d\n", m61_calloc((size_t{1} << 32) + 1, size_t{1} << 32) != nullptr);
  printf("2^63 + 5 x 2: %d\n", m61_calloc((size_t{1} << 63) + 5, 2) != nullptr);
  printf("16 x 2^60 + 1: %d\n", m61_calloc(16, (size_t{1} << 60) + 1) != nullptr);
}

//! 4 x 10: 1
//! 2^32 + 1 x 2^32: 0
//! 2^63 + 5 x 2: 0
//! 16 x 2^60 + 1: 0
