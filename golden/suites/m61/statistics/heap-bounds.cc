// heap_min and heap_max take in every block, and not the stack.
#include "m61.hh"

int main() {
  const auto first = reinterpret_cast<uintptr_t>(m61_malloc(100));
  const auto second = reinterpret_cast<uintptr_t>(m61_malloc(5000));
  const m61_statistics now = m61_get_statistics();
  const auto is_inside = [&](uintptr_t byte) {
    return byte != 0 && now.heap_min <= byte && byte <= now.heap_max;
  };
  printf("first block: %d %d\n", is_inside(first), is_inside(first + 99));
  printf("second block: %d %d\n", is_inside(second), is_inside(second + 4999));
  printf("stack: %d\n", is_inside(reinterpret_cast<uintptr_t>(&now)));
}

//! first block: 1 1
//! second block: 1 1
//! stack: 0
