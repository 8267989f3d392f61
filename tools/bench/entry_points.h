#pragma once

#include <cstdint>
#include <span>

namespace buddylab::bench {

// The functions of virtual_alloc.h, for one variant.
struct EntryPoints {
  const char* name;
  void (*init)(void*, std::uint8_t, std::uint8_t);
  void* (*malloc)(void*, std::uint32_t);
  int (*free)(void*, void*);
  void* (*realloc)(void*, void*, std::uint32_t);
};

std::span<const EntryPoints> variants();

}  // namespace buddylab::bench
