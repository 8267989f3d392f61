// Blocks are counted as they are allocated and freed.
#include "m61.hh"

int main() {
  void* blocks[7];
  for (void*& block : blocks) block = m61_malloc(24);
  m61_free(blocks[1]);
  m61_free(blocks[5]);
  const m61_statistics now = m61_get_statistics();
  printf("%llu active, %llu in all, %llu failed\n", now.nactive, now.ntotal, now.nfail);
}

//! 5 active, 7 in all, 0 failed
