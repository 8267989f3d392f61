// A live block is reported with its place, address and size, and a freed one is not.
#include "m61.hh"

int main() {
  m61_free(m61_malloc(50, "tidy.cc", 3));
  m61_print_leak_report();
  printf("leaking %p\n", m61_malloc(77, "careless.cc", 41));
  fflush(stdout);
  m61_print_leak_report();
}

//! leaking ??{0x\w+}=leak??
//! LEAK CHECK: careless.cc:41: allocated object ??leak?? with size 77
