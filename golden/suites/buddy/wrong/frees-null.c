// free(NULL) returns 0
// Diagnosis: free-null
#include "parts.h"

static int release(struct heap* heap, void* ptr) {
  return ptr == NULL ? 0 : usual_release(heap, ptr);
}

static const struct parts own = {.release = release};
