// The sizes are those that were asked for, without padding or bookkeeping.
#include "m61.hh"

int main() {
  m61_malloc(1);
  void* const middle = m61_malloc(30);
  m61_malloc(203);
  m61_free(middle);
  const m61_statistics now = m61_get_statistics();
  printf("%llu bytes active, %llu in all, %llu failed\n", now.active_size, now.total_size,
         now.fail_size);
}

//! 204 bytes active, 234 in all, 0 failed
