// Not part of the model answer, which is virtual_alloc.c alone. This header presents that file as a
// Heap, so that the tests and the tools can treat it like every other variant.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "allocator/break.h"
#include "allocator/functions.h"
#include "allocator/heap.h"
#include "virtual_sbrk/virtual_sbrk.h"

// The five functions of virtual_alloc.c. BUILD compiles them under these names, because a program
// that links the table of variants may also link another allocator under the usual ones.
extern "C" {
void buddylab_example_init(void* heapstart, std::uint8_t initial_size, std::uint8_t min_size);
void* buddylab_example_malloc(void* heapstart, std::uint32_t size);
int buddylab_example_free(void* heapstart, void* pointer);
void* buddylab_example_realloc(void* heapstart, void* pointer, std::uint32_t size);
void buddylab_example_info(void* heapstart);
}

namespace buddylab::example {

// Every call that changes the heap goes to the C code, so a request must fit in 32 bits. The C code
// has no usable_size(), walk() or check(), so those read the layout that virtual_alloc.c describes.
class Heap {
 public:
  static constexpr Functions kFunctions{buddylab_example_init, buddylab_example_malloc,
                                        buddylab_example_free, buddylab_example_realloc,
                                        buddylab_example_info};

  static void init(void* heapstart, std::uint8_t initial_size, std::uint8_t min_size) {
    kFunctions.init(heapstart, initial_size, min_size);
  }

  explicit Heap(void* heapstart) : arena_(static_cast<std::uint8_t*>(heapstart)) {}

  void* allocate(std::size_t size) {
    if (size > UINT32_MAX) return nullptr;
    return kFunctions.malloc(arena_, static_cast<std::uint32_t>(size));
  }

  bool release(void* pointer) { return kFunctions.free(arena_, pointer) == 0; }

  void* reallocate(void* pointer, std::size_t size) {
    // To the C function, a null pointer means malloc and a size of 0 means free. A Heap fails.
    if (pointer == nullptr || size == 0 || size > UINT32_MAX) return nullptr;
    return kFunctions.realloc(arena_, pointer, static_cast<std::uint32_t>(size));
  }

  std::size_t usable_size(void* pointer) const {
    const std::uint64_t offset = address_of(pointer) - address_of(arena_);
    std::size_t size = 0;
    walk([&](const Block& block) {
      if (block.allocated && block.offset == offset) size = block.size;
    });
    return size;
  }

  template <class Visit>
  void walk(Visit visit) const {
    std::uint64_t offset = 0;
    for (const std::uint8_t entry : list()) {
      const Block block{offset, size_of_order(entry & kOrderBits), (entry & kLiveBit) != 0};
      visit(block);
      offset += block.size;
    }
  }

  // Whether the blocks fill the arena, each has a legal size and offset, and no two buddies are
  // both free.
  bool check() const {
    const std::uint8_t initial_size = settings()[0];
    const std::uint8_t min_size = settings()[1];
    if (initial_size == kNoArena) return settings() == arena_;
    if (min_size > initial_size || list().empty()) return false;
    for (const std::uint8_t entry : list()) {
      const int order = entry & kOrderBits;
      if (order < min_size || order > initial_size) return false;
    }
    bool valid = true;
    Block previous;
    walk([&](const Block& block) {
      const Block free_buddy{block.offset ^ block.size, block.size, false};
      valid &= block.offset % block.size == 0 && (block.allocated || previous != free_buddy);
      previous = block;
    });
    return valid && previous.offset + previous.size == size_of_order(initial_size);
  }

 private:
  static constexpr std::uint8_t kLiveBit = 0x80;
  static constexpr std::uint8_t kOrderBits = 0x7F;
  static constexpr std::uint8_t kMaxOrder = 48;
  static constexpr std::uint8_t kNoArena = 0xFF;

  static std::uint64_t size_of_order(int order) { return std::uint64_t{1} << order; }

  // initial_size and min_size, which are the last two bytes of the heap.
  static const std::uint8_t* settings() { return static_cast<std::uint8_t*>(virtual_sbrk(0)) - 2; }

  // The block list. It is empty if there is no arena, or if the settings leave no room for a list.
  std::span<const std::uint8_t> list() const {
    const std::uint8_t initial_size = settings()[0];
    const auto room = static_cast<std::uint64_t>(settings() - arena_);
    if (initial_size > kMaxOrder || size_of_order(initial_size) > room) return {};
    return {arena_ + size_of_order(initial_size), settings()};
  }

  std::uint8_t* arena_;
};

}  // namespace buddylab::example
