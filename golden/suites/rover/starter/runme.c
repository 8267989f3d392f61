// Fills a heap, flips bits in it, and reads every block back. It is yours to extend.
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "allocator.h"

enum { MOST_BLOCKS = 64, BLOCK_BYTES = 200 };

static int weather(uint8_t* heap, size_t size, unsigned long flips) {
  for (size_t i = 0; i < size; i++) heap[i] = i < 5 ? (uint8_t)rand() : heap[i - 5];
  if (mm_init(heap, size) != 0) {
    fputs("mm_init failed\n", stderr);
    return 1;
  }
  void* blocks[MOST_BLOCKS];
  uint8_t data[BLOCK_BYTES];
  int count = 0;
  for (; count < MOST_BLOCKS && (blocks[count] = mm_malloc(sizeof data)) != NULL; count++)
    mm_write(blocks[count], 0, memset(data, count, sizeof data), sizeof data);

  for (unsigned long i = 0; i < flips; i++) heap[rand() % size] ^= 1 << rand() % 8;

  int refused = 0;
  int wrong = 0;
  for (int i = 0; i < count; i++) {
    uint8_t back[BLOCK_BYTES];
    if (mm_read(blocks[i], 0, back, sizeof back) < 0) {
      refused++;
    } else if (memcmp(back, memset(data, i, sizeof data), sizeof data) != 0) {
      wrong++;
    }
  }
  printf("%d blocks: %d intact, %d refused, %d wrong\n", count, count - refused - wrong, refused,
         wrong);
  return wrong > 0;
}

int main(int argc, char** argv) {
  unsigned long values[] = {1, 8, 32768};  // In the order of the options.
  const struct option options[] = {{"seed", required_argument, NULL, 0},
                                   {"storm", required_argument, NULL, 1},
                                   {"size", required_argument, NULL, 2},
                                   {0}};
  for (int which = 0; (which = getopt_long(argc, argv, "", options, NULL)) != -1;) {
    char* end = NULL;
    if (which != '?') values[which] = strtoul(optarg, &end, 10);
    if (end == NULL || end == optarg || *end != '\0') {
      fputs("Usage: runme [--seed N] [--storm BITS] [--size BYTES]\n", stderr);
      return 2;
    }
  }
  srand((unsigned)values[0]);
  uint8_t* heap = values[2] > 0 ? malloc(values[2]) : NULL;
  if (heap == NULL) {
    fputs("runme: there is no heap of that size to be had\n", stderr);
    return 2;
  }
  const int status = weather(heap, values[2], values[1]);
  free(heap);
  return status;
}
