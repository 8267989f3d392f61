// The live blocks. Each is filled with a pattern of its own, so that a change to it shows.
#ifndef BLOCKS_H
#define BLOCKS_H

#include <stdint.h>

#include "simulator.h"

// Of a large block, only FILLED_END bytes at each end are filled.
enum { MOST_BLOCKS = 200000, FILLED_END = 1 << 17 };

static struct block {
  char* start;
  uint32_t size;
  uint32_t size_in_heap;  // The part of it that was below the break when it was handed out.
  uint32_t serial;
} live[MOST_BLOCKS];
static int live_count;

static char pattern(const struct block* block, uint32_t at) {
  return (char)(1 + ((at + block->serial * 1237) * 2654435761U >> 16) % 255);
}

static uint32_t next_filled(const struct block* block, uint32_t at) {
  const int skips = at + 1 == FILLED_END && block->size_in_heap > 2 * FILLED_END;
  return skips ? block->size_in_heap - FILLED_END : at + 1;
}

// Whether the first `size` bytes at `start` are those of `block`.
static int holds(const char* start, const struct block* block, uint32_t size) {
  const char* const heap_end = sbrk_simulator.start + sbrk_simulator.size;
  for (uint32_t at = 0; at < size && at < block->size_in_heap; at = next_filled(block, at)) {
    if (start + at < heap_end && start[at] != pattern(block, at)) return 0;
  }
  return 1;
}

static struct block* live_at(const char* start) {
  for (int i = live_count; i-- > 0;) {
    if (live[i].start == start) return &live[i];
  }
  return NULL;
}

static void forget(struct block* block) { *block = live[--live_count]; }

// Returns how many live blocks lie below the new one, or -1 if it overlaps one.
static int add_block(char* start, uint32_t size) {
  static uint32_t serial;
  int below = 0;
  for (int i = 0; i < live_count; i++) {
    if (start < live[i].start + live[i].size && live[i].start < start + size) return -1;
    below += live[i].start < start;
  }
  const int64_t room = sbrk_simulator.start + sbrk_simulator.size - start;
  struct block* const block = &live[live_count++];
  *block = (struct block){start, size, room < 0 ? 0 : room < size ? room : size, ++serial};
  for (uint32_t at = 0; at < block->size_in_heap; at = next_filled(block, at))
    start[at] = pattern(block, at);
  return below;
}

// In a long trace this looks only now and then, unless `is_last`.
static int all_are_intact(int is_last) {
  static int64_t bytes_to_spend = 1 << 25;
  if ((bytes_to_spend += 4096) < 0 && !is_last) return 1;
  for (int i = 0; i < live_count; i++) {
    bytes_to_spend -= live[i].size < FILLED_END ? live[i].size : FILLED_END;
    if (!holds(live[i].start, &live[i], live[i].size)) return 0;
  }
  return 1;
}

// How far the live blocks run past the break.
static int64_t overrun(void) {
  int64_t most = 0;
  for (int i = 0; i < live_count; i++) {
    const int64_t past =
        live[i].start + live[i].size - (sbrk_simulator.start + sbrk_simulator.size);
    if (past > most) most = past;
  }
  return most;
}

#endif
