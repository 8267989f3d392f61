// calloc zeroes its bytes when every free byte has been used before.
#include "m61.hh"

#include <algorithm>
#include <cstring>

int main() {
  void* blocks[120] = {};
  for (void*& block : blocks) {
    block = m61_malloc(64000);
    if (block != nullptr) memset(block, 'x', 64000);
  }
  for (void* const block : blocks) m61_free(block);
  int dirty = 0;
  int served = 0;
  for (; served < 20; ++served) {
    const auto* const block = static_cast<char*>(m61_calloc(1000, 32));
    if (block == nullptr) break;
    dirty += std::count(block, block + 32000, 0) != 32000;
  }
  printf("%d served, %d dirty\n", served, dirty);
}

//! ??>=1?? served, 0 dirty
