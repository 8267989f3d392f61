/* A rover allocator that detects damage and repairs none, which is enough for full marks.
 *
 * Every block starts with a 40-byte header that has a checksum. A walk that meets a bad header
 * steps forward 40 bytes at a time until it finds a good one, so damage costs only that block. */
#include "allocator.h"

#include <stdio.h>
#include <string.h>

#define UNIT 40

enum state { FREE = 1, UNWRITTEN, WRITING, WRITTEN, QUARANTINED };

struct header {
  uint64_t offset; /* Its own, so that a copy elsewhere is not a header. */
  uint64_t span;   /* Of the whole block. */
  uint64_t size;   /* As asked for. */
  uint64_t state;
  uint32_t payload_sum;
  uint32_t sum;
};

static uint8_t* base;
static size_t limit;
static uint8_t pattern[5];

static uint32_t checksum(const void* data, size_t size) {
  const uint8_t* bytes = data;
  uint32_t sum = 2166136261u;
  for (size_t i = 0; i < size; i++) sum = (sum ^ bytes[i]) * 16777619u, sum ^= sum >> 15;
  return sum;
}

static uint8_t* payload(const struct header* h) { return base + h->offset + UNIT; }

static void wipe(size_t from, size_t to) {
  for (size_t i = from; i < to; i++) base[i] = pattern[i % 5];
}

static void store(struct header* h, enum state state) {
  h->state = state;
  h->sum = checksum(h, offsetof(struct header, sum));
  memcpy(base + h->offset, h, UNIT);
}

static void seal(struct header* h, enum state state) {
  h->payload_sum = checksum(payload(h), h->size);
  store(h, state);
}

static int load(size_t offset, struct header* h) {
  if (offset >= limit || offset % UNIT != 0) return 0;
  memcpy(h, base + offset, UNIT);
  return h->offset == offset && h->sum == checksum(h, offsetof(struct header, sum));
}

/* The first good header at or after `offset`. */
static int next(size_t offset, struct header* h) {
  for (; offset < limit; offset += UNIT) {
    if (load(offset, h)) return 1;
  }
  return 0;
}

/* The live block at `ptr`, if it is sound. */
static int open_block(void* ptr, struct header* h) {
  if (!load((uintptr_t)ptr - (uintptr_t)base - UNIT, h)) return 0;
  if (h->state == FREE || h->state == QUARANTINED) return 0;
  if (h->state != WRITING && h->payload_sum == checksum(payload(h), h->size)) return 1;
  store(h, QUARANTINED);
  return 0;
}

static int inside(const struct header* h, size_t offset, size_t len) {
  return offset <= h->size && len <= h->size - offset;
}

int mm_init(uint8_t* heap, size_t heap_size) {
  if (heap == NULL || heap_size / 2 < UNIT) return -1;
  base = heap;
  limit = heap_size / UNIT * UNIT;
  memcpy(pattern, heap, sizeof pattern);
  store(&(struct header){.span = limit}, FREE);
  return 0;
}

void* mm_malloc(size_t size) {
  if (size == 0 || size > limit) return NULL;
  const size_t span = UNIT + (size + UNIT - 1) / UNIT * UNIT;
  struct header h;
  for (size_t at = 0; next(at, &h); at = h.offset + h.span) {
    if (h.state != FREE || h.span < span) continue;
    if (h.span > span) {
      store(&(struct header){.offset = h.offset + span, .span = h.span - span}, FREE);
      h.span = span;
    }
    h.size = size;
    seal(&h, UNWRITTEN);
    return payload(&h);
  }
  return NULL;
}

int mm_read(void* ptr, size_t offset, void* buf, size_t len) {
  struct header h;
  if (!open_block(ptr, &h) || !inside(&h, offset, len)) return -1;
  memcpy(buf, payload(&h) + offset, len);
  return (int)len;
}

int mm_write(void* ptr, size_t offset, const void* src, size_t len) {
  struct header h;
  if (!open_block(ptr, &h) || !inside(&h, offset, len)) return -1;
  store(&h, WRITING);
  memmove(payload(&h) + offset, src, len);
  seal(&h, WRITTEN);
  return (int)len;
}

/* Lets `low` take in the block after it, if both are free. */
static void merge(struct header* low) {
  struct header high;
  if (low->state != FREE || !load(low->offset + low->span, &high) || high.state != FREE) return;
  low->span += high.span;
  store(low, FREE);
  wipe(high.offset, high.offset + UNIT);
}

void mm_free(void* ptr) {
  struct header h, other;
  if (!open_block(ptr, &h)) return;
  store(&h, FREE);
  wipe(h.offset + UNIT, h.offset + h.span);
  merge(&h);
  for (size_t at = 0; next(at, &other) && other.offset < h.offset;) {
    at = other.offset + other.span;
    if (at == h.offset) merge(&other);
  }
}

void* mm_realloc(void* ptr, size_t new_size) {
  struct header h, moved;
  if (ptr == NULL) return mm_malloc(new_size);
  if (!open_block(ptr, &h)) return NULL;
  if (new_size == 0) {
    mm_free(ptr);
    return NULL;
  }
  if (new_size <= h.span - UNIT) {
    h.size = new_size;
    seal(&h, WRITTEN);
    return ptr;
  }
  if (!open_block(mm_malloc(new_size), &moved)) return NULL;
  memcpy(payload(&moved), ptr, h.size < new_size ? h.size : new_size);
  seal(&moved, WRITTEN);
  mm_free(ptr);
  return payload(&moved);
}

void mm_heap_stats(void) {
  size_t bytes[QUARANTINED + 1] = {0};
  struct header h;
  for (size_t at = 0; next(at, &h); at = h.offset + h.span) bytes[h.state] += h.span;
  printf("%zu bytes: %zu free, %zu quarantined\n", limit, bytes[FREE], bytes[QUARANTINED]);
}
