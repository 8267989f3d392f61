#pragma once

#include <algorithm>
#include <cstdint>

#include "virtual_sbrk/virtual_sbrk.h"

// Address arithmetic, and moving the break further than one call of virtual_sbrk can.
namespace buddylab {

inline std::uintptr_t address_of(const void* pointer) {
  return reinterpret_cast<std::uintptr_t>(pointer);
}

// Rounds `value` up to a multiple of `alignment`, which must be a power of two.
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

// Like move_break, but does nothing if the break is already at or above `target`.
inline bool raise_break(std::uintptr_t target) {
  return address_of(virtual_sbrk(0)) >= target || move_break(target);
}

}  // namespace buddylab
