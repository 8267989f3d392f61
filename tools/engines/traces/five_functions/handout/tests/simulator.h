#ifndef SIMULATOR_H
#define SIMULATOR_H

#include <stdint.h>

// The state of virtual_sbrk, for the test program only. An allocator must not use it.
extern struct simulator {
  char* start;
  uint64_t capacity;
  uint64_t size;
  uint64_t limit;
  int has_refused;
  int has_shrunk;
  int clears_on_shrink;  // Whether bytes that are given back become zeros again.
} sbrk_simulator;

#endif
