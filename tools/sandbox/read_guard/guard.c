// Preloaded into the compiler where the kernel has no Landlock. It lets the compiler's passes read
// only under the paths in BUDDYLAB_READABLE, of which there is one on each line. That stops
// `#include`, `#line` and `.incbin` from reaching other files. It would not stop code that had
// taken over the compiler.
#define _GNU_SOURCE  // NOLINT(bugprone-reserved-identifier)
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The C library's own fopen, by another of its names.
FILE* library_fopen(const char* path, const char* mode) __asm__("_IO_fopen");

// Sets errno if the file may not be read. One that does not exist gives nothing away.
static bool may_read(const char* path) {
  char real[PATH_MAX];
  if (realpath(path, real) == NULL) return errno == ENOENT || errno == ENOTDIR;
  for (const char* line = getenv("BUDDYLAB_READABLE"); line != NULL && *line != '\0';) {
    const size_t length = strcspn(line, "\n");
    if (strncmp(real, line, length) == 0 && (real[length] == '/' || real[length] == '\0'))
      return true;
    line += length + 1;
  }
  errno = EACCES;
  return false;
}

int guarded_open(const char* path, int flags, ...) __asm__("open");
int guarded_open(const char* path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const int mode = (flags & O_CREAT) != 0 ? va_arg(rest, int) : 0;
  va_end(rest);
  return may_read(path) ? openat(AT_FDCWD, path, flags, mode) : -1;
}

FILE* guarded_fopen(const char* path, const char* mode) __asm__("fopen");
FILE* guarded_fopen(const char* path, const char* mode) {
  return may_read(path) ? library_fopen(path, mode) : NULL;
}

__asm__(".globl open64, fopen64; .set open64, open; .set fopen64, fopen");
