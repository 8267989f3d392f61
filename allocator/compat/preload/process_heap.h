#pragma once

#include <cstddef>
#include <cstdint>

#include "allocator/compat/preload/lock.h"
#include "allocator/compat/preload/recorder.h"
#include "allocator/sparse_set.h"
#include "allocator/variant.h"

namespace buddylab::preload {

// The one heap of a process, with its lock and its break. It stands at the start of its own space:
//
//   ProcessHeap | the set of shifted pointers | the variant's heap | break | spare
//
// A pointer is "shifted" when it was moved up inside its block to meet a larger alignment.
// Every function may be called from any thread. `caller` is the code that called the library.
class ProcessHeap {
 public:
  static constexpr std::size_t kAlignment = 16;

  // Made on first use, as the environment says. That is before there can be a second thread,
  // since starting one allocates.
  static ProcessHeap& get();

  // `alignment` is a power of two, and `size` is not 0. Each returns nullptr if there is no room.
  void* allocate(std::size_t size, std::size_t alignment, const void* caller);
  void* allocate_zeroed(std::size_t size, const void* caller);
  void* reallocate(void* pointer, std::size_t size, const void* caller);
  void release(void* pointer, const void* caller);
  std::size_t usable_size(void* pointer);

  void* sbrk(std::int32_t increment);
  void at_exit();

 private:
  ProcessHeap(const Variant& variant, std::size_t space);
  static ProcessHeap& start();

  std::uint64_t index(const void* pointer) const;
  void* block_of(void* pointer) const;
  void complain(const char* function, const void* pointer) const;

  const Variant& variant_;
  std::size_t space_;
  SparseSet shifted_;
  std::byte* heap_;
  std::byte* break_;
  Lock lock_;
  Recorder recorder_;
  int leak_fd_ = -1;
};

}  // namespace buddylab::preload
