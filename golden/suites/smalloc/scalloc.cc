#include <algorithm>
#include <cstdio>
#include <cstring>

#include "smalloc.h"
// scalloc gives zeroed bytes, even where a block has been before, and refuses what smalloc does.

int main() {
  constexpr int kBytes = 3000;
  void* const used = smalloc(kBytes);
  if (used != nullptr) std::memset(used, 'x', kBytes);
  sfree(used);
  const char* const block = static_cast<char*>(scalloc(kBytes / 4, 4));
  const long zeros = block != nullptr ? std::count(block, block + kBytes, 0) : 0;
  const bool refuses = !scalloc(0, 8) && !scalloc(8, 0) && !scalloc(20000, 20000);
  std::printf("%ld zeros, and %s\n", zeros,
              refuses ? "bad sizes are refused" : "a bad size gets a block");
}

//! ???
//! 3000 zeros, and bad sizes are refused
