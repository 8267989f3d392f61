// Each live block is reported once.
#include "m61.hh"

int main() {
  void* blocks[6];
  for (int i = 0; i < 6; ++i) blocks[i] = m61_malloc(100 + i, "loop.cc", 20 + i);
  m61_free(blocks[0]);
  m61_free(blocks[3]);
  m61_free(blocks[5]);
  m61_print_leak_report();
}

//!!UNORDERED
//! LEAK CHECK: loop.cc:21: allocated object ??? with size 101
//! LEAK CHECK: loop.cc:22: allocated object ??? with size 102
//! LEAK CHECK: loop.cc:24: allocated object ??? with size 104
