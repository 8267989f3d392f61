// A request that does not fit is counted as a failure, and as nothing else.
#include "m61.hh"

int main() {
  m61_malloc(10);
  m61_malloc(3000000000);
  m61_malloc(4000000000);
  const m61_statistics now = m61_get_statistics();
  printf("%llu failed, of %llu bytes; %llu active\n", now.nfail, now.fail_size, now.nactive);
}

//! 2 failed, of 7000000000 bytes; 1 active
