#ifndef SIMULATOR_H
#define SIMULATOR_H

#include <stdint.h>

// The state of virtual_sbrk, for the test program only. An allocator must not use it.
extern struct simulator {
  char* start;
  uint64_t capacity;
  uint64_t size;
  uint64_t limit;
  int refused;
} simulator;

#endif
