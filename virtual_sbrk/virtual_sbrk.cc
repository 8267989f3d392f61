#include "virtual_sbrk/virtual_sbrk.h"

#include <utility>

#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

thread_local Simulator* in_use = nullptr;

Simulator& current() {
  if (in_use != nullptr) return *in_use;
  static Simulator fallback;
  return fallback;
}

}  // namespace

Simulator::Use::Use(Simulator& simulator) : previous_(std::exchange(in_use, &simulator)) {}
Simulator::Use::~Use() { in_use = previous_; }

}  // namespace buddylab

void* virtual_sbrk(int32_t increment) { return buddylab::current().sbrk(increment); }
