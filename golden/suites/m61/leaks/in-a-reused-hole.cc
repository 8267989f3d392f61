// A block in a hole has its own place and size, not those of the block before it.
#include "m61.hh"

int main() {
  m61_free(m61_malloc(500, "first.cc", 1));
  m61_malloc(470, "second.cc", 2);
  m61_print_leak_report();
}

//! LEAK CHECK: second.cc:2: allocated object ??? with size 470
