#pragma once

#include <cstddef>

namespace buddylab::preload {

// Writes the calls that succeed as a trace. Each line is written at once, so the trace is whole
// even if the program crashes, execs or calls _exit. Does nothing until it is opened.
class Recorder {
 public:
  // Never overwrites: if `path` exists, as it does for a child process, writes PATH.PID instead.
  void open(const char* path, unsigned arena_order);
  void close();

  void allocated(const void* block, std::size_t size);
  void reallocated(const void* old_block, const void* block, std::size_t size);
  void released(const void* block);

 private:
  // A block's name in the trace is its distance from the first block, in units of 16 bytes. So a
  // name is reused when its address is, and no table of names is needed.
  std::size_t name(const void* block);
  void stop_unless(bool written);

  int fd_ = -1;
  const void* first_ = nullptr;
};

}  // namespace buddylab::preload
