#pragma once

#include <algorithm>
#include <cstdint>

#include "virtual_sbrk/virtual_sbrk.h"

namespace buddylab {

inline std::uintptr_t address_of(const void* pointer) {
  return reinterpret_cast<std::uintptr_t>(pointer);
}

// `alignment` is a power of two.
constexpr std::uintptr_t align_up(std::uintptr_t value, std::uintptr_t alignment) {
  return (value + alignment - 1) & -alignment;
}

// Moves the break to `target`, up or down, in as many calls as it takes. If one is refused, puts
// the break back where it was and returns false.
inline bool move_break(std::uintptr_t target) {
  const auto approach = [](std::uintptr_t& from, std::uintptr_t to) {
    while (from != to) {
      const auto distance = static_cast<std::intptr_t>(to - from);
      const auto step = std::clamp<std::intptr_t>(distance, -INT32_MAX, INT32_MAX);
      if (address_of(virtual_sbrk(static_cast<std::int32_t>(step))) == UINTPTR_MAX) return false;
      from += static_cast<std::uintptr_t>(step);
    }
    return true;
  };
  const std::uintptr_t start = address_of(virtual_sbrk(0));
  std::uintptr_t current = start;
  if (approach(current, target)) return true;
  approach(current, start);
  return false;
}

// As move_break, but leaves a break that is already high enough.
inline bool raise_break(std::uintptr_t target) {
  return address_of(virtual_sbrk(0)) >= target || move_break(target);
}

}  // namespace buddylab
