// For the test programs.
#pragma once

#include <cstddef>
#include <cstdint>

// Whether there is a block, and it lies within the same 8 MiB as all that were asked about before.
inline bool in_buffer(const void* block, std::size_t size) {
  static std::uintptr_t lowest = UINTPTR_MAX;
  static std::uintptr_t highest = 0;
  if (block == nullptr) return false;
  const auto start = reinterpret_cast<std::uintptr_t>(block);
  if (start < lowest) lowest = start;
  if (start + size > highest) highest = start + size;
  return highest - lowest <= std::uintptr_t{8} << 20;
}
