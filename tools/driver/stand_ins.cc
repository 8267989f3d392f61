// Functions to which the grader's link redirects some calls of a submission that has an adapter.
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <cstring>

namespace {

// A confined program can open no file. But a mapping of /dev/zero is only fresh memory, so opening
// that gives this number, for which mmap needs no file.
constexpr int kDevZero = 1000;

}  // namespace

extern "C" {

int buddylab_open(const char* path) {
  if (std::strcmp(path, "/dev/zero") == 0) return kDevZero;
  errno = EPERM;
  return -1;
}

int buddylab_close(int file) { return file == kDevZero ? 0 : close(file); }

void* buddylab_mmap(void* address, std::size_t size, int protection, int flags, int file,
                    off_t offset) {
  return file == kDevZero ? mmap(address, size, protection, flags | MAP_ANONYMOUS, -1, 0)
                          : mmap(address, size, protection, flags, file, offset);
}

// The names that the C library's headers may give those two.
[[gnu::alias("buddylab_open")]] int buddylab_open64(const char* path);
void* buddylab_mmap64(void* address, std::size_t size, int protection, int flags, int file) {
  return buddylab_mmap(address, size, protection, flags, file, 0);
}

// For a function that the adapter calls, and that students need not write.
long long buddylab_missing_function() { return 0; }

}  // extern "C"
