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
#include <ctime>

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

void* reserve_aligned(std::size_t size, std::size_t alignment) {
  const std::size_t spare = align_up(alignment, page_size()) - page_size();
  auto* const space = static_cast<std::byte*>(reserve(size + spare));
  if (space == nullptr) return nullptr;
  const std::size_t skipped = align_up(address_of(space), alignment) - address_of(space);
  unreserve(space, skipped);
  unreserve(space + skipped + size, spare - skipped);
  return space + skipped;
}

void* resize_reserved(void* start, std::size_t old_size, std::size_t size) {
  const KeepErrno keep;
  void* const space = size == old_size ? start : mremap(start, old_size, size, MREMAP_MAYMOVE);
  return space != MAP_FAILED ? space : nullptr;
}

void unreserve(void* start, std::size_t size) {
  const KeepErrno keep;
  if (size != 0) munmap(start, size);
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

void zero(void* start, std::size_t size) {
  // Pages that are in memory already are quicker to overwrite than to give back and fetch again.
  // The one in the middle speaks for them all.
  const auto is_in_memory = [&] {
    const KeepErrno keep;
    unsigned char state = 1;
    mincore(reinterpret_cast<void*>(align_up(address_of(start) + size / 2, page_size())), 1,
            &state);
    return (state & 1) != 0;
  };
  if (size >= 32 * page_size() && !is_in_memory()) return discard(start, size);
  std::memset(start, 0, size);
}

std::size_t page_size() { return static_cast<std::size_t>(getpagesize()); }

void sleep_briefly() {
  const KeepErrno keep;
  const timespec duration{.tv_nsec = 200'000};
  syscall(SYS_nanosleep, &duration, nullptr);
}

}  // namespace buddylab::preload
