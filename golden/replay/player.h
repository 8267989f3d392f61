#pragma once

#include <cstddef>
#include <cstdint>

#include "allocator/functions.h"
#include "golden/replay/array.h"
#include "golden/trace/step.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {

// Binds the five functions of virtual_alloc.h to a simulated heap. While this object lives,
// virtual_sbrk serves the calling thread from that heap.
class SimulatedHeap {
 public:
  SimulatedHeap(const Functions& allocator, Simulator& memory)
      : allocator_(allocator), memory_(memory), use_(memory) {}

  void* start() const { return memory_.start(); }

  void init(std::uint8_t initial_size, std::uint8_t min_size) const {
    allocator_.init(start(), initial_size, min_size);
  }
  void* malloc(std::uint32_t size) const { return allocator_.malloc(start(), size); }
  int free(void* pointer) const { return allocator_.free(start(), pointer); }
  void* realloc(void* pointer, std::uint32_t size) const {
    return allocator_.realloc(start(), pointer, size);
  }
  void info() const { allocator_.info(start()); }

  // From now on, sbrk grants only this many more bytes.
  void limit(std::uint64_t bytes) const {
    memory_.set_limit(bytes == kLimitOff ? Simulator::kNoLimit : memory_.size() + bytes);
  }

 private:
  Functions allocator_;
  Simulator& memory_;
  Simulator::Use use_;
};

// What one step passed to the allocator, and what came back.
struct Call {
  void* passed = nullptr;
  void* returned = nullptr;  // By malloc or realloc.
  int status = 1;            // What free returned.
};

// Turns the steps of a trace into calls, and keeps the trace's pointer variables. Everything that
// runs a trace does so through this: the driver, the model, `compare` and the benchmarks.
//
// `Allocator` is SimulatedHeap or a type with the same member functions. If play() is never called,
// it needs only start, malloc, free and realloc.
template <class Allocator>
class Player {
 public:
  // `variable_count` is the number of the trace's names.
  Player(const Allocator& allocator, std::size_t variable_count)
      : allocator_(allocator), variables_(variable_count) {}

  // The pointer that a step would pass if it were played now.
  void* pointer_of(const Step& step) const {
    constexpr std::uintptr_t kDistanceOutside = 4096;
    if (is_variable(step.pointer)) {
      return reinterpret_cast<void*>(variables_[step.pointer] + step.offset);
    }
    if (step.pointer != kOutside) return nullptr;
    return reinterpret_cast<void*>(reinterpret_cast<std::uintptr_t>(allocator_.start()) -
                                   kDistanceOutside);
  }

  // Makes a variable hold NULL.
  void clear(Name variable) { variables_[variable] = 0; }

  // Plays a malloc, a free or a realloc, and passes over any other step.
  Call play_call(const Step& step) {
    const auto size = static_cast<std::uint32_t>(step.size);
    Call call;
    if (step.op == Op::kFree) {
      call.status = allocator_.free(call.passed = pointer_of(step));
      return call;
    }
    if (step.op == Op::kMalloc) {
      call.returned = allocator_.malloc(size);
    } else if (step.op == Op::kRealloc) {
      call.returned = allocator_.realloc(call.passed = pointer_of(step), size);
    }
    if (step.result != kNoName) {
      variables_[step.result] = reinterpret_cast<std::uintptr_t>(call.returned);
    }
    return call;
  }

  // Plays a step of any kind.
  Call play(const Step& step) {
    if (step.op == Op::kInit) allocator_.init(step.initial_size, step.min_size);
    if (step.op == Op::kLimit) allocator_.limit(step.size);
    if (step.op == Op::kInfo) allocator_.info();
    return play_call(step);
  }

 private:
  const Allocator& allocator_;
  Array<std::uintptr_t> variables_;
};

// A pointer as its distance from `heapstart`.
inline Address address_in_heap(const void* pointer, const void* heapstart) {
  if (pointer == nullptr) return kNullAddress;
  return static_cast<Address>(reinterpret_cast<std::uintptr_t>(pointer) -
                              reinterpret_cast<std::uintptr_t>(heapstart));
}

}  // namespace buddylab
