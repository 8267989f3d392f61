#pragma once

#include <cstdint>
#include <optional>

#include "golden/judge/info.h"
#include "golden/model/model.h"
#include "golden/replay/run.h"
#include "golden/trace/trace.h"

namespace buddylab {

// malloc, free and realloc as a faultless allocator would answer them. It adds the rules for NULL,
// size 0 and bad pointers to a model, which knows only about placement. Its pointers are made up:
// block offsets counted from start(). Nothing may be read or written through them.
class IdealHeap {
 public:
  explicit IdealHeap(Model& model) : model_(model) {}

  static void* start() { return pointer_to(0); }
  static void* pointer_to(Model::Offset offset) { return reinterpret_cast<void*>(kStart + offset); }
  static Model::Offset offset_of(const void* pointer) {
    return reinterpret_cast<std::uintptr_t>(pointer) - kStart;
  }

  void* malloc(std::uint32_t size) const;
  int free(void* pointer) const;
  void* realloc(void* pointer, std::uint32_t size) const;

 private:
  // Far from NULL and from the end of the address space, so that no bad pointer wraps into the
  // arena.
  static constexpr std::uintptr_t kStart = std::uintptr_t{1} << 62;

  Model& model_;
};

// Plays a trace on an IdealHeap and returns the run that a faultless allocator would give. The
// ideal heap never calls sbrk, so limit steps have no effect. Returns nullopt if the rules define
// no heap for the trace's init step.
std::optional<Run> ideal_run(const Trace& trace, ModelFactory make_model,
                             const InfoFormat& format = {});

// The index of a trace's first edge call, or the number of its steps if it has none. An edge call
// is one that passes NULL, a pointer to no live block, a size of 0 or one near 2^31 or over; or it
// is a limit. The rules must define the trace's heap.
std::size_t first_edge_call(const Trace& trace, ModelFactory make_model);

// How many of a trace's first steps have only one right transcript, whatever choices the
// conventions leave to the allocator. The rules must define the trace's heap.
std::size_t settled_steps(const Trace& trace, ModelFactory make_model);

// Whether a realloc of this live block has to succeed, where the conventions leave it a choice.
bool must_reallocate(const Model& model, Model::Offset block, std::uint64_t size);

}  // namespace buddylab
