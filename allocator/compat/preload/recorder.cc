#include "allocator/compat/preload/recorder.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstring>

#include "allocator/break.h"
#include "allocator/compat/preload/system.h"

namespace buddylab::preload {
namespace {

int create(const char* path) { return open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666); }

// A trace is replayed through virtual_malloc, whose size has 32 bits, so a larger size is capped.
std::size_t traceable(std::size_t size) { return std::min<std::size_t>(size, UINT32_MAX); }

}  // namespace

void Recorder::open(const char* path, unsigned arena_order) {
  const int saved_errno = errno;
  int fd = create(path);
  // If PATH exists, try PATH.PID. A process keeps its id across exec, so that may exist too, and
  // then PATH.PID.2 and so on are tried.
  for (int attempt = 1; fd == -1 && errno == EEXIST; ++attempt) {
    char other[PATH_MAX + 32];
    std::snprintf(other, sizeof other, attempt == 1 ? "%s.%d" : "%s.%d.%d", path, getpid(),
                  attempt);
    fd = create(other);
  }
  if (fd == -1) {
    refuse_to_start("buddylab: cannot record to %s: %s\n", path, strerrordesc_np(errno));
  }
  fd_ = private_copy(fd);
  ::close(fd);
  stop_unless(print(fd_, "init %u 4\n", arena_order));
  errno = saved_errno;
}

void Recorder::close() {
  if (fd_ != -1) ::close(fd_);
  fd_ = -1;
}

void Recorder::allocated(const void* block, std::size_t size) {
  if (fd_ == -1) return;
  if (first_ == nullptr) first_ = block;
  stop_unless(print(fd_, "p%zx = malloc %zu\n", name(block), traceable(size)));
}

void Recorder::reallocated(const void* old_block, const void* block, std::size_t size) {
  if (fd_ == -1) return;
  stop_unless(
      print(fd_, "p%zx = realloc p%zx %zu\n", name(block), name(old_block), traceable(size)));
}

void Recorder::released(const void* block) {
  if (fd_ != -1) stop_unless(print(fd_, "free p%zx\n", name(block)));
}

std::size_t Recorder::name(const void* block) {
  return (address_of(block) - address_of(first_)) / 16;
}

// Stops recording if a write has failed. The descriptor is not closed: the write may have failed
// because the program closed it, and its number may now belong to one of the program's own files.
void Recorder::stop_unless(bool written) {
  if (written) return;
  fd_ = -1;
  print(STDERR_FILENO, "buddylab: cannot write the trace, so recording stops here\n");
}

}  // namespace buddylab::preload
