// A count or a size of 0 is a request for 0 bytes.
#include "m61.hh"

int main() {
  m61_free(m61_calloc(0, 8));
  m61_free(m61_calloc(8, 0));
  printf("then 3 x 5: %d\n", m61_calloc(3, 5) != nullptr);
}

//! then 3 x 5: 1
