// calloc zeroes its bytes, even where an earlier block has been.
#include "m61.hh"

#include <algorithm>

int main() {
  int zeroed = 0;
  for (int round = 0; round < 100; ++round) {
    auto* const block = static_cast<char*>(m61_calloc(25, 40));
    if (block == nullptr) break;
    zeroed += std::count(block, block + 1000, 0) == 1000;
    std::fill_n(block, 1000, 'x');
    m61_free(block);
  }
  printf("%d of 100 blocks were zeroed\n", zeroed);
}

//! 100 of 100 blocks were zeroed
