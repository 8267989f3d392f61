// Legal habits: constants, assert, libm, chatter on standard error, and names that libc has too.
#include <assert.h>
#include <math.h>

#include "parts.h"

const char* const kWords[] = {"free", "allocated"};

int write(int order) { return order; }
void dup(const char* text) { fputs(text, stderr); }

static void print(struct tag tag) {
  assert(tag.live <= 1);
  printf("%s %.0f \n", kWords[tag.live], pow(2, write(tag.order)));
}

static int release(struct heap* heap, void* ptr) {
  const int status = usual_release(heap, ptr);
  if (status != 0) dup("no such block\n");
  return -status;
}

static const struct parts own = {.print = print, .release = release};
