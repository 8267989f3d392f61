#pragma once

#include <cstddef>

#include "allocator/compat/preload/lock.h"
#include "allocator/compat/preload/recorder.h"
#include "allocator/compat/preload/space.h"
#include "allocator/variant.h"

namespace buddylab::preload {

// The one heap of a process. To its Space it adds the settings, the lock, the recording of calls,
// the list of leaks, and a realloc whose cost stays in proportion to a block's growth.
//
// Every function may be called from any thread. `caller` is the return address in the program.
class ProcessHeap {
 public:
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

  void at_exit();

 private:
  ProcessHeap(const Variant& variant, unsigned order);
  static ProcessHeap& start();

  void* resize(void* pointer, std::size_t size, const void* caller);
  void* move(void* pointer, std::size_t usable, std::size_t size, const void* caller);
  void write_note(void* pointer, std::size_t size, const void* caller);
  void report_bad_pointer(const char* function, const void* pointer) const;

  const bool is_debugging_;
  int leak_fd_ = -1;
  std::size_t note_bytes_ = 0;  // How many bytes at the end of each block hold its LeakNote.
  Lock lock_;
  Recorder recorder_;
  Space space_;
};

}  // namespace buddylab::preload
