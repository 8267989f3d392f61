#pragma once

#include <cstddef>
#include <cstdint>

#include "allocator/compat/preload/lock.h"
#include "allocator/compat/preload/recorder.h"
#include "allocator/sparse_set.h"
#include "allocator/variant.h"

namespace buddylab::preload {

// The one heap of a process, with its lock and its break. It reserves one range of address space,
// and lives at the start of it:
//
//   ProcessHeap | the set of shifted pointers | the variant's heap | break | unused
//
// The variants align blocks to 16 bytes. For a larger alignment, a larger block is allocated, and
// the pointer is moved up inside it. Such a pointer is called "shifted".
//
// Every function may be called from any thread. `caller` is the return address in the program.
class ProcessHeap {
 public:
  static constexpr std::size_t kAlignment = 16;

  // Makes the heap on first use, with the settings in the environment. That needs no lock: starting
  // a thread calls malloc, so the first use comes before there is a second thread.
  static ProcessHeap& get();

  // `alignment` must be a power of two, and `size` must not be 0. The first three return nullptr if
  // there is no room.
  void* allocate(std::size_t size, std::size_t alignment, const void* caller);
  void* allocate_zeroed(std::size_t size, const void* caller);
  void* reallocate(void* pointer, std::size_t size, const void* caller);
  void release(void* pointer, const void* caller);
  std::size_t usable_size(void* pointer);

  // The virtual_sbrk of the variant's heap.
  void* sbrk(std::int32_t increment);
  void at_exit();

 private:
  ProcessHeap(const Variant& variant, std::size_t space);
  static ProcessHeap& start();

  // The number that stands for `pointer` in the set of shifted pointers.
  std::uint64_t index(const void* pointer) const;
  // The start of the block of a shifted pointer. Any other pointer is returned as it is.
  void* block_of(void* pointer) const;
  void report_bad_pointer(const char* function, const void* pointer) const;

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
