// realloc copies only part of the contents
// Diagnosis: realloc-contents
#include "parts.h"

static void copy(char* to, const char* from, uint64_t old_size, uint64_t new_size) {
  usual_copy(to, from, old_size / 2, new_size);
}

static const struct parts own = {.copy = copy};
