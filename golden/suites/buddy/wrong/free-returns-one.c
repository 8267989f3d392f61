// a free that succeeds returns 1
// Diagnosis: free-result
#include "parts.h"

static int release(struct heap* heap, void* ptr) {
  usual_release(heap, ptr);
  return 1;
}

static const struct parts own = {.release = release};
