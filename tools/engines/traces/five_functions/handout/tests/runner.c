// runner TRACE: makes the calls of one trace, and prints its transcript. A line that starts with
// "!" tells of a fault. What the allocator prints outside virtual_info goes to standard error.
//
// run.sh sets these in the environment:
//   CALL_SECONDS   the CPU time of one call; without it there is no limit
//   SHOW_PLACES    adds to the transcript what compare.awk needs
//   CLEAR_MEMORY   bytes that are given back to sbrk become zeros
#define _DEFAULT_SOURCE  // NOLINT(bugprone-reserved-identifier)
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "blocks.h"
#include "simulator.h"
#include "steps.h"
#include "stops.h"
#include "virtual_alloc.h"
#include "virtual_sbrk.h"

// Marking charges a block that runs this little past the break to its memory checks alone.
enum { TOLERATED_OVERRUN = 256 };

static struct variable {
  char name[WORD_SIZE];
  char* value;
} variables[MOST_BLOCKS];
static int variable_count;

static double call_seconds;
static int steps_done;
static struct step init;

static void require(int holds, const char* otherwise) {
  if (holds) return;
  fprintf(transcript, "\n! At line %d of the trace, %s.\n", line_number, otherwise);
  exit(WRONG);
}

static char* pointer_of(const struct step* step) {
  if (step->pointer[0] == '\0' || strcmp(step->pointer, "null") == 0) return NULL;
  if (strcmp(step->pointer, "outside") == 0) return sbrk_simulator.start - 4096;
  for (int i = variable_count; i-- > 0;) {
    if (strcmp(variables[i].name, step->pointer) == 0) return variables[i].value + step->offset;
  }
  reject_trace("that name has not been given a value");
  return NULL;
}

// As in marking, a call has longer in a long trace or a large arena.
static double time_limit(void) {
  const double arena = (double)(UINT64_C(1) << (init.size < 36 ? init.size : 36));
  const double blocks = arena / (double)(UINT64_C(1) << (init.min_size < 36 ? init.min_size : 36));
  return call_seconds *
         (1 + steps_done / 250.0 + arena / (1 << 27) + (blocks < 16384 ? blocks / 4096 : 4));
}

// Returns what malloc or realloc returned. Anything but NULL from free stands for success.
static char* make_call(const struct step* step, char* pointer) {
  char* const heap = sbrk_simulator.start;
  char* result = NULL;
  fflush(transcript);
  dup2(calls(step, "info") ? fileno(transcript) : STDERR_FILENO, STDOUT_FILENO);
  sbrk_simulator.has_refused = 0;
  running = step;
  allow_seconds(time_limit());
  if (calls(step, "init")) init_allocator(heap, step->size, step->min_size);
  if (calls(step, "malloc")) result = virtual_malloc(heap, step->size);
  if (calls(step, "realloc")) result = virtual_realloc(heap, pointer, step->size);
  if (calls(step, "free")) result = virtual_free(heap, pointer) == 0 ? heap : NULL;
  if (calls(step, "info")) virtual_info(heap);
  allow_seconds(0);
  running = NULL;
  fflush(stdout);
  return result;
}

static void take_block(char* start, uint32_t size, const struct block* old) {
  const uint64_t offset = (uintptr_t)start - (uintptr_t)sbrk_simulator.start;
  require(offset < sbrk_simulator.size + TOLERATED_OVERRUN, "the new block is outside the heap");
  require(!sbrk_simulator.has_refused || offset + size <= sbrk_simulator.size,
          "the new block has bytes that virtual_sbrk had refused");
  require(holds(start, old, size), "realloc did not carry the contents over");
  const int below = add_block(start, size);
  require(below >= 0, "the new block overlaps a live one");
  if (shows_places) fprintf(transcript, " (live blocks below it: %d)", below);
}

// Plays a malloc, a free or a realloc.
static void play_with_outcome(const struct step* step) {
  char* const pointer = pointer_of(step);
  struct block* const passed = live_at(pointer);
  const struct block old = passed != NULL ? *passed : (struct block){0};
  require(holds(pointer, &old, old.size), "a live block has lost its contents");
  char* const result = make_call(step, pointer);
  fputs(result != NULL ? ": ok" : calls(step, "free") ? ": refused" : ": null", transcript);
  const int was_refused = sbrk_simulator.has_refused && sbrk_simulator.limit != UINT64_MAX;
  if (result == NULL && was_refused) fputs(" (sbrk refused)", transcript);
  if (passed != NULL && (result != NULL || (calls(step, "realloc") && step->size == 0)))
    forget(passed);
  if (calls(step, "free")) return;

  if (variable_count == MOST_BLOCKS) reject_trace("the trace is too long");
  strcpy(variables[variable_count].name, step->result);
  variables[variable_count++].value = result;
  if (result != NULL) take_block(result, step->size, &old);
}

static void play(const struct step* step) {
  if (calls(step, "init")) init = *step;
  if (init.call[0] == '\0' && !calls(step, "limit"))
    reject_trace("init must come before this step");
  fprintf(transcript, calls(step, "info") ? "> %s\n" : "> %s", step->text);
  if (calls(step, "limit")) {
    sbrk_simulator.limit = step->size == UINT64_MAX ? UINT64_MAX : sbrk_simulator.size + step->size;
  } else if (calls(step, "init") || calls(step, "info")) {
    make_call(step, NULL);
  } else {
    play_with_outcome(step);
  }
  require(overrun() <= TOLERATED_OVERRUN, "a live block runs past the break");
  require(all_are_intact(0), "a live block has lost its contents");
  // After info this leaves a blank line, unless the allocator left its last line unfinished.
  if (!calls(step, "info") || shows_places) fputs("\n", transcript);
  steps_done++;
}

int main(int argc, char** argv) {
  if (argc != 2) {
    fputs("usage: runner TRACE\n", stderr);
    return 2;
  }
  trace_path = argv[1];
  trace = fopen(trace_path, "rb");
  if (trace == NULL) reject_trace("cannot read it");
  transcript = fdopen(dup(STDOUT_FILENO), "w");
  setvbuf(transcript, NULL, _IOLBF, 0);
  setvbuf(stdout, NULL, _IOLBF, 0);
  const char* const seconds = getenv("CALL_SECONDS");
  call_seconds = seconds != NULL ? strtod(seconds, NULL) : 0;
  shows_places = getenv("SHOW_PLACES") != NULL;
  sbrk_simulator.clears_on_shrink = getenv("CLEAR_MEMORY") != NULL;
  virtual_sbrk(0);
  watch_for_stops();
  for (struct step step; read_step(&step);) play(&step);
  require(all_are_intact(1), "a live block has lost its contents");
  fputs("> end\n", transcript);
  return 0;
}
