#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "allocator/heap.h"
#include "allocator/variant.h"
#include "golden/model/model.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab::testing {

struct HeapSetup {
  unsigned initial_size = 16;
  unsigned min_size = 4;
  std::size_t skew = 0;            // How far heapstart is from a page boundary.
  std::int32_t initial_break = 0;  // How far the break is above heapstart before init.
  std::size_t limit = Simulator::kNoLimit;
  std::optional<std::size_t> refuse_after;  // Growths that are granted before one is refused.
};

// A variant's heap on junk-filled memory. It checks every call against these promises, and throws
// std::logic_error at the first that is broken:
//
// - Blocks lie in the heap, do not overlap, are as large as was asked, and keep their contents.
// - Only the start of a live block can be freed or resized.
// - check() holds after every call.
// - If the variant follows a model, every outcome, address and block is the model's, and a call
//   that fails changes nothing.
//
// virtual_sbrk serves only the newest CheckedHeap, so an older one must wait until that is
// destroyed.
class CheckedHeap {
 public:
  CheckedHeap(const Variant& variant, const HeapSetup& setup);

  // False if sbrk refused even the heap's header. No call may then be made.
  bool is_usable() const { return usable_; }

  std::byte* allocate(std::size_t size);
  bool release(std::byte* pointer);
  std::byte* reallocate(std::byte* pointer, std::size_t size);
  // Allocates each size in turn.
  std::vector<std::byte*> allocate_all(std::initializer_list<std::size_t> sizes);
  void release_all();

  std::vector<std::byte*> live() const;
  std::vector<Block> blocks() const { return variant_.blocks(start()); }
  // The blocks as text: "16 (16) 32" is a free block between two live ones.
  std::string picture() const;
  // The bytes of the heap that are not the arena.
  std::size_t bookkeeping_bytes() const {
    return simulator_.size() - (std::size_t{1} << initial_size_);
  }
  std::byte* start() const { return simulator_.start(); }
  Simulator& simulator() { return simulator_; }

 private:
  // A live block, and the seed of the bytes that were written into it.
  struct FilledBlock {
    std::size_t size;
    std::size_t seed;
  };

  bool was_refused();
  void check_and_fill(std::byte* pointer, std::size_t size);
  void expect_placed(const std::byte* pointer, std::optional<Model::Offset> offset);
  void expect_consistent(bool changed);

  Variant variant_;
  unsigned initial_size_;
  Simulator simulator_;
  Simulator::Use use_{simulator_};
  bool usable_ = true;
  bool refusing_ = false;  // Whether init failed, so that every request must fail too.
  std::unique_ptr<Model> model_;
  std::uintptr_t origin_ = 0;  // The pointer that the model's offset 0 stands for, once known.
  std::map<std::byte*, FilledBlock> live_;
  std::vector<Block> blocks_;  // The blocks and the heap's size after the last call.
  std::size_t size_ = 0;
  std::size_t refusals_ = 0;
  std::size_t seeds_ = 0;
};

}  // namespace buddylab::testing
