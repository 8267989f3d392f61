// Makes the calls of one trace, and prints its transcript. It fills each block with a pattern, and
// says so when a live block no longer holds it.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "simulator.h"
#include "virtual_alloc.h"
#include "virtual_sbrk.h"

enum { MOST_BLOCKS = 200000, MOST_FILLED = 1 << 18, MOST_CHECKED = 64 };

// The result of each malloc and realloc so far. `filled` is 0 unless the block is live.
static struct block {
  char name[65];
  char* start;
  uint32_t filled;
} blocks[MOST_BLOCKS];
static int block_count;

static const char* path;
static int line_number;

static void fail(const char* cause) {
  fprintf(stderr, "%s:%d: %s\n", path, line_number, cause);
  exit(2);
}

static char pattern(const struct block* block, uint32_t at) {
  return (char)(1 + ((block - blocks) * 37 + at) % 251);
}

static int holds(const char* start, const struct block* block, uint32_t size) {
  for (uint32_t at = 0; at < size && at < block->filled; at++) {
    if (start[at] != pattern(block, at)) return 0;
  }
  return 1;
}

static struct block* live_at(const char* start) {
  for (int i = block_count; i-- > 0;) {
    if (blocks[i].filled > 0 && blocks[i].start == start) return &blocks[i];
  }
  return NULL;
}

static char* next_word(void) {
  char* word = strtok(NULL, " \t");
  if (word == NULL) fail("the line ends too early");
  return word;
}

static uint64_t to_number(const char* word) {
  char* end = NULL;
  const uint64_t number = strtoull(word, &end, strncasecmp(word, "0x", 2) == 0 ? 16 : 10);
  if (end == word || *end != '\0') fail("expected a number");
  return number;
}

static uint64_t next_number(void) {
  const uint64_t number = to_number(next_word());
  printf(" %" PRIu64, number);
  return number;
}

static char* next_pointer(void) {
  char* name = next_word();
  printf(" %s", name);
  if (strcasecmp(name, "null") == 0) return NULL;
  if (strcasecmp(name, "outside") == 0) return simulator.start - 4096;
  char* sign = strpbrk(name, "+-");
  const long long offset =
      sign == NULL ? 0 : (*sign == '-' ? -1 : 1) * (long long)to_number(sign + 1);
  if (sign != NULL) *sign = '\0';
  for (int i = block_count; i-- > 0;) {
    if (strcmp(blocks[i].name, name) == 0) return blocks[i].start + offset;
  }
  fail("that name has not been given a value");
  return NULL;
}

// Returns whether the contents of the old block, if any, were carried over.
static int request(const char* name, int is_realloc) {
  char* from = is_realloc ? next_pointer() : NULL;
  const uint32_t size = next_number();
  fflush(stdout);
  struct block* old = live_at(from);
  char* start = is_realloc ? virtual_realloc(simulator.start, from, size)
                           : virtual_malloc(simulator.start, size);
  const int inside = start >= simulator.start && start + size <= simulator.start + simulator.size;
  printf(start == NULL ? ": null" : inside ? ": ok" : ": outside the heap");
  const int carried = old == NULL || !inside || holds(start, old, size);
  if (old != NULL && (start != NULL || size == 0)) old->filled = 0;

  if (block_count == MOST_BLOCKS) fail("the trace is too long");
  struct block* block = &blocks[block_count++];
  snprintf(block->name, sizeof block->name, "%s", name);
  block->start = start;
  block->filled = !inside ? 0 : size < MOST_FILLED ? size : MOST_FILLED;
  for (uint32_t at = 0; at < block->filled; at++) start[at] = pattern(block, at);
  return carried;
}

static void step(const char* name, const char* op) {
  int intact = 1;
  printf("> %s%s%s", name, *name ? " = " : "", op);
  if (strcmp(op, "init") == 0) {
    const uint8_t initial_size = next_number();
    const uint8_t min_size = next_number();
    fflush(stdout);
    init_allocator(simulator.start, initial_size, min_size);
  } else if (strcmp(op, "malloc") == 0 || strcmp(op, "realloc") == 0) {
    intact = request(name, *op == 'r');
  } else if (strcmp(op, "free") == 0) {
    char* start = next_pointer();
    fflush(stdout);
    const int status = virtual_free(simulator.start, start);
    if (status == 0 && live_at(start) != NULL) live_at(start)->filled = 0;
    printf(status == 0 ? ": ok" : ": refused");
  } else if (strcmp(op, "limit") == 0) {
    const char* word = next_word();
    printf(" %s", word);
    simulator.limit = strcmp(word, "off") == 0 ? UINT64_MAX : simulator.size + to_number(word);
  } else if (strcmp(op, "info") != 0) {
    fail("expected init, malloc, free, realloc, limit or info");
  }
  for (int i = block_count > MOST_CHECKED ? block_count - MOST_CHECKED : 0; i < block_count; i++) {
    intact = intact && holds(blocks[i].start, &blocks[i], blocks[i].filled);
  }
  printf("%s%s\n", intact ? "" : " (a block lost its contents)",
         simulator.refused ? " (sbrk refused)" : "");
  simulator.refused = 0;
  if (strcmp(op, "info") == 0) virtual_info(simulator.start);
}

int main(int argc, char** argv) {
  path = argc == 2 ? argv[1] : "usage: runner TRACE";
  FILE* trace = fopen(path, "r");
  if (trace == NULL) fail("cannot read it");
  setvbuf(stdout, NULL, _IOLBF, 0);
  virtual_sbrk(0);
  for (char line[4096]; fgets(line, sizeof line, trace) != NULL;) {
    line_number++;
    line[strcspn(line, "#\r\n")] = '\0';
    char* equals = strchr(line, '=');
    if (equals != NULL) *equals = '\0';
    const char* name = equals != NULL ? strtok(line, " \t") : "";
    const char* op = strtok(equals != NULL ? equals + 1 : line, " \t");
    if (equals != NULL && (name == NULL || op == NULL)) fail("expected NAME = CALL");
    if (op != NULL) step(name, op);
  }
  puts("> end");
  return 0;
}
