// The statistics are printed in their fixed form. A free of nullptr changes none.
#include "m61.hh"

int main() {
  m61_free(m61_malloc(40));
  m61_malloc(2);
  m61_free(nullptr);
  m61_print_statistics();
}

//! alloc count: active          1   total          2   fail          0
//! alloc size:  active          2   total         42   fail          0
