#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "tools/storm/op.h"

namespace buddylab::storm {

// An allocator with the functions of allocator.h. The last three may be null.
struct Api {
  int (*init)(std::uint8_t*, std::size_t);
  void* (*malloc)(std::size_t);
  int (*read)(void*, std::size_t, void*, std::size_t);
  int (*write)(void*, std::size_t, const void*, std::size_t);
  void (*free)(void*);
  void* (*realloc)(void*, std::size_t);
  void (*stats)();
  int (*attach)(std::uint8_t*, std::size_t);
};

// Carries out ops on an allocator and says what it saw. It judges nothing, and needs no C++
// runtime, because it is also the heart of the driver that a submission is linked with.
class Machine {
 public:
  explicit Machine(const Api& api);
  ~Machine();
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;

  // The first op is a kInit. The result, an Answer and its bytes, lasts until the next one.
  std::span<const std::uint8_t> perform(const Op& op);

 private:
  struct Memory;

  Answer dispatch(const Op& op);
  Answer call(const Op& op, std::uint8_t* pointer);
  void damage(const Op& op, std::uint8_t* pointer);
  void tear(const Op& op, const std::uint8_t* payload);
  void prepare(const Op& op);
  std::uint8_t* pointer_of(const Op& op) const;
  Answer keep(Slot slot, void* block);
  std::span<std::uint8_t> pages() const;
  std::span<std::uint8_t> within_heap(const std::uint8_t* from, std::size_t size) const;
  static bool consider_store(void* machine);

  Api api_;
  Memory* memory_;
  std::span<std::uint8_t> heap_;
  std::size_t reply_bytes_ = 0;
  bool is_watching_ = false;
  std::size_t stores_ = 0;
  Dice dice_{0, ""};
};

}  // namespace buddylab::storm
