#pragma once

// The executor performs actions on an allocator and reports what it saw. ScriptJudge decides
// whether that was right.
//
// The heap lies at a fixed address, between two margins of known bytes that reveal small overruns.
// Beyond those are inaccessible guard pages, which turn large overruns into crashes. A script
// may ask for the heap to touch one of those pages instead (see Guard). Damage is done
// by changing the heap directly between calls. A power failure is simulated by letting a call
// finish and then undoing part of it from a saved copy of the heap: either a chosen subset of the
// bytes that it changed (kTear), or everything after one of its stores (kCut).

#include <cstddef>
#include <cstdint>
#include <span>

#include "support/rng.h"
#include "tools/engines/rover/storm/action.h"

namespace buddylab::storm {

// An allocator with the functions of allocator.h. The last three may be null.
struct MmFunctions {
  int (*init)(std::uint8_t*, std::size_t);
  void* (*malloc)(std::size_t);
  int (*read)(void*, std::size_t, void*, std::size_t);
  int (*write)(void*, std::size_t, const void*, std::size_t);
  void (*free)(void*);
  void* (*realloc)(void*, std::size_t);
  void (*stats)();
  int (*attach)(std::uint8_t*, std::size_t);
};

// This class needs no C++ runtime, because it is also part of the driver that a C submission is
// linked with.
class Executor {
 public:
  explicit Executor(const MmFunctions& api);
  ~Executor();
  Executor(const Executor&) = delete;
  Executor& operator=(const Executor&) = delete;

  // Performs one action, of which the first must be a kInit. Returns an Answer followed by any
  // bytes that were read. The result is valid until the next call.
  std::span<const std::uint8_t> perform(const Action& action);

  // Where the heap that a kInit makes will start, if the machine grants the usual address.
  static std::uintptr_t heap_address(const Action& init);

 private:
  struct Memory;

  Answer dispatch(const Action& action);
  Answer call(const Action& action, std::uint8_t* pointer);
  void damage(const Action& action, std::uint8_t* pointer);
  void tear(const Action& action, const std::uint8_t* payload);
  void prepare_heap(const Action& action);
  std::uint8_t* pointer_of(const Action& action) const;
  Answer record_block(Slot slot, void* block);
  std::span<std::uint8_t> pages() const;
  std::span<std::uint8_t> within_heap(const std::uint8_t* from, std::size_t size) const;
  static bool consider_store(void* executor);

  MmFunctions api_;
  Memory* memory_;
  std::span<std::uint8_t> heap_;
  std::size_t reply_bytes_ = 0;
  bool is_watching_ = false;
  std::span<std::uint8_t> awaited_;  // The watch ends when one of these bytes changes.
  std::size_t stores_ = 0;
  Rng rng_{0, ""};
  struct StuckBytes {
    std::span<std::uint8_t> bytes;
    std::uint8_t value = 0;
  };
  StuckBytes stuck_[2];
};

}  // namespace buddylab::storm
