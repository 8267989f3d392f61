// free accepts the address just past the arena
// Diagnosis: free-bad-pointer
#include "parts.h"

static int release(struct heap* heap, void* ptr) {
  return ptr == usual_payload(heap, bytes(heap->initial_size)) ? 0 : usual_release(heap, ptr);
}

static const struct parts own = {.release = release};
