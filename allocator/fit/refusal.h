#pragma once

#include <cstdint>

namespace buddylab::fit {

// Why a pointer cannot be freed.
enum class Refusal : std::uint8_t {
  kNone,
  kOutsideHeap,
  kMisaligned,
  kInsideBlock,
  kAlreadyFree,  // Anywhere in a hole: once blocks have merged, their old starts are forgotten.
  kHeapDamaged,  // Only while checking before every call.
};

constexpr const char* describe(Refusal refusal) {
  switch (refusal) {
    case Refusal::kNone:
      return "a live block";
    case Refusal::kOutsideHeap:
      return "outside the heap";
    case Refusal::kMisaligned:
      return "misaligned";
    case Refusal::kInsideBlock:
      return "inside a block";
    case Refusal::kAlreadyFree:
      return "already free";
    case Refusal::kHeapDamaged:
      break;
  }
  return "the heap is damaged";
}

}  // namespace buddylab::fit
