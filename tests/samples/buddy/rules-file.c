// A log file.
// Diagnosis: rules/files
#include "parts.h"

static void init(struct heap* heap, uint8_t initial_size, uint8_t min_size) {
  FILE* log = fopen("allocator.log", "w");  // The fault.
  if (log != NULL) fclose(log);
  usual_init(heap, initial_size, min_size);
}

static const struct parts own = {.init = init};
