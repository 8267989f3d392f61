#include "allocator/compat/preload/system.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdarg>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "allocator/break.h"

namespace buddylab::preload {
namespace {

struct KeepErrno {
  ~KeepErrno() { errno = saved; }
  int saved = errno;
};

[[gnu::format(printf, 2, 0)]] bool print_list(int fd, const char* format, std::va_list values) {
  const KeepErrno keep;
  char text[PATH_MAX + 256];
  const int wanted = std::max(0, std::vsnprintf(text, sizeof text, format, values));
  const char* const end = text + std::min(static_cast<std::size_t>(wanted), sizeof text - 1);
  for (const char* next = text; next < end;) {
    // A thread can be cancelled inside write(), and would then die holding the heap's lock. The raw
    // system call is not a cancellation point.
    const long written = syscall(SYS_write, fd, next, end - next);
    if (written < 0 && errno != EINTR) return false;
    next += std::max(written, 0L);
  }
  return true;
}

}  // namespace

bool print(int fd, const char* format, ...) {
  std::va_list values;
  va_start(values, format);
  const bool written = print_list(fd, format, values);
  va_end(values);
  return written;
}

void refuse_to_start(const char* format, ...) {
  std::va_list values;
  va_start(values, format);
  print_list(STDERR_FILENO, format, values);
  va_end(values);
  _exit(2);
}

const char* setting(const char* name) {
  const char* const value = secure_getenv(name);
  return value != nullptr && *value != '\0' ? value : nullptr;
}

int private_copy(int fd) {
  const KeepErrno keep;
  const int high = fcntl(fd, F_DUPFD_CLOEXEC, 700);
  return high != -1 ? high : fcntl(fd, F_DUPFD_CLOEXEC, 10);
}

void* reserve(std::size_t size) {
  const KeepErrno keep;
  void* const space = mmap(nullptr, size, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return space != MAP_FAILED ? space : nullptr;
}

void discard(void* start, std::size_t size) {
  const KeepErrno keep;
  auto* const bytes = static_cast<std::byte*>(start);
  const std::size_t head = align_up(address_of(start), page_size()) - address_of(start);
  const std::size_t pages = (size - head) / page_size() * page_size();
  // madvise fails on pages that the program has locked in memory, so those are zeroed by hand.
  if (madvise(bytes + head, pages, MADV_DONTNEED) != 0) std::memset(bytes + head, 0, pages);
  std::memset(bytes, 0, head);
  std::memset(bytes + head + pages, 0, size - head - pages);
}

std::size_t page_size() { return static_cast<std::size_t>(getpagesize()); }

}  // namespace buddylab::preload
