// A main function and a simulator of its own.
// Diagnosis: rules/main
#include "parts.h"

int main(void) { return 0; }  // The fault.

void* virtual_sbrk(int32_t increment) { return increment == 0 ? NULL : (void*)-1; }

static const struct parts own = {0};
