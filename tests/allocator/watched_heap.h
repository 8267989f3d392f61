#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "golden/model/model.h"
#include "tests/allocator/variant.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab::testing {

struct Setup {
  unsigned initial_size = 16;
  unsigned min_size = 4;
  std::size_t skew = 0;         // How far heapstart is from a page boundary.
  std::int32_t head_start = 0;  // How far the break is above heapstart before init.
  std::size_t limit = Simulator::kNoLimit;
  std::optional<std::size_t> refuse_after;  // Growths that are granted before one is refused.
};

// A heap on junk-filled memory, which holds each call to all that a variant promises and throws
// std::logic_error at the first that is broken:
//
// - Blocks lie in the heap and apart, are as large as was asked, and keep their contents.
// - Only the start of a live block can be freed or resized.
// - A call that fails changes nothing, and check() holds after every call.
// - If the variant follows a model, every outcome, address and block is the model's.
//
// virtual_sbrk serves the newest one, so they are used one at a time.
class WatchedHeap {
 public:
  WatchedHeap(const Variant& variant, const Setup& setup);

  // False if sbrk refused even a header, when no call may be made.
  bool is_usable() const { return usable_; }

  std::byte* allocate(std::size_t size);
  bool release(std::byte* pointer);
  std::byte* reallocate(std::byte* pointer, std::size_t size);
  void release_all();

  std::vector<std::byte*> live() const;
  std::vector<Block> blocks() const { return variant_.blocks(start()); }
  // The blocks as text: "16 (16) 32" is a free block between two live ones.
  std::string picture() const;
  std::byte* start() const { return simulator_.start(); }
  Simulator& simulator() { return simulator_; }

 private:
  struct Contents {
    std::size_t size;
    std::size_t seed;
  };

  bool was_refused();
  void adopt(std::byte* pointer, std::size_t size);
  void expect_placed(const std::byte* pointer, std::optional<Model::Offset> offset);
  void expect_sound(bool changed);

  Variant variant_;
  Simulator simulator_;
  Simulator::Use use_{simulator_};
  bool usable_ = true;
  bool refusing_ = false;
  std::unique_ptr<Model> model_;
  std::uintptr_t origin_ = 0;  // The pointer that the model's offset 0 stands for, once known.
  std::map<std::byte*, Contents> live_;
  std::vector<Block> blocks_;
  std::size_t size_ = 0;
  std::size_t refusals_ = 0;
  std::size_t seeds_ = 0;
};

}  // namespace buddylab::testing
