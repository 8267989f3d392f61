// The report names the free, and the call that allocated the block around the pointer.
#include "m61.hh"

int main() {
  auto* const block = static_cast<char*>(m61_malloc(900, "maker.cc", 12));
  m61_free(block + 96, "breaker.cc", 345);
  puts("it went on");
}

//! MEMORY BUG: breaker.cc:345: invalid free of pointer ???, not allocated
//!   maker.cc:12: ??? is 96 bytes inside a 900 byte region allocated here
//! ???
