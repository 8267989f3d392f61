// realloc copies the old size into a smaller block
// Diagnosis: realloc-contents
#include "parts.h"

static void copy(char* to, const char* from, uint64_t old_size, uint64_t new_size) {
  usual_copy(to, from, old_size, old_size > new_size ? old_size : new_size);
}

static const struct parts own = {.copy = copy};
