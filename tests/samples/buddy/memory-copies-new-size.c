// realloc copies the new size, not the old.
// Diagnosis: realloc-copies-new-size
#include "parts.h"

static void copy(char* to, const char* from, uint64_t old_size, uint64_t new_size) {
  (void)old_size;
  memmove(to, from, new_size);  // The fault.
}

static const struct parts own = {.copy = copy};
