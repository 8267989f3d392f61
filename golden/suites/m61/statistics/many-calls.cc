// The statistics stay right as holes are used again.
#include "m61.hh"

int main() {
  void* blocks[50] = {};
  for (size_t i = 0; i < 2000; ++i) {
    void*& block = blocks[i * 7 % 50];
    if (i >= 50) m61_free(block);
    block = m61_malloc(1 + i % 100);
  }
  const m61_statistics now = m61_get_statistics();
  printf("%llu active, of %llu bytes\n", now.nactive, now.active_size);
  printf("%llu in all, of %llu bytes\n", now.ntotal, now.total_size);
}

//! 50 active, of 3775 bytes
//! 2000 in all, of 101000 bytes
