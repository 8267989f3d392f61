// Says in which call, and at which lines, an allocator crashes, hangs or ends the program.
#ifndef STOPS_H
#define STOPS_H

#include <execinfo.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include "simulator.h"
#include "steps.h"

enum { WRONG = 1, HUNG = 3, MOST_FRAMES = 12 };

static FILE* transcript;
static const struct step* running;  // The step whose call has not returned yet, if any.
static int shows_places;            // Whether the transcript is for run.sh.

static void finish_output(void) {
  fflush(stdout);
  if (shows_places && sbrk_simulator.has_shrunk) fputs("\n!shrunk\n", transcript);
}

// Where binutils is installed, names the lines of the allocator that were running.
static void show_lines(void) {
#ifdef __linux__
  extern const char program_start[] __asm__("__executable_start");
  void* frames[MOST_FRAMES];
  const int count = backtrace(frames, MOST_FRAMES);
  char command[1024];
  int length = sprintf(command, "addr2line -f -p -e /proc/%d/exe", getpid());
  // The first three are in this file and in the C library. Then comes the instruction that was
  // stopped, and after it the ones just past each call.
  for (int i = 3; i < count; i++)
    length += sprintf(command + length, " %tx", (char*)frames[i] - program_start - (i > 3));
  sprintf(command + length,
          " 2>/dev/null | grep -v -e '[?]' -e 'tests/[a-z]*[.][ch]:' | sed 's| at .*/| at |; s| "
          "(disc.*||; s|^|! in |' | uniq");
  dup2(fileno(transcript), STDOUT_FILENO);
  if (system(command) != 0) fputs("! Run it under gdb to see where.\n", transcript);
#endif
}

static void on_signal(int signal) {
  finish_output();
  fprintf(transcript, "\n! Line %d of the trace, `%s`, ", line_number,
          running ? running->text : "");
  if (signal == SIGPROF) {
    fputs("hung: it did not return within its time limit.\n", transcript);
  } else {
    fprintf(transcript, "crashed (%s).\n", strsignal(signal));
  }
  fflush(transcript);
  show_lines();
  _exit(signal == SIGPROF ? HUNG : WRONG);
}

static void on_any_exit(void) {
  finish_output();
  if (running == NULL) return;
  fprintf(transcript, "\n! Line %d of the trace, `%s`, ended the program.\n", line_number,
          running->text);
  _exit(WRONG);
}

static void watch_for_stops(void) {
  // The handler needs a stack of its own, since endless recursion leaves it none.
  static char own_stack[1 << 18];
  sigaltstack(&(stack_t){.ss_sp = own_stack, .ss_size = sizeof own_stack}, NULL);
  const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGPROF};
  for (size_t i = 0; i < sizeof signals / sizeof *signals; i++)
    sigaction(signals[i],
              &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_ONSTACK | SA_RESETHAND},
              NULL);
  atexit(on_any_exit);
}

// Raises SIGPROF after this much CPU time. 0 cancels that.
static void allow_seconds(double seconds) {
  const struct timeval time = {(time_t)seconds, (suseconds_t)(seconds * 1e6) % 1000000};
  setitimer(ITIMER_PROF, &(struct itimerval){.it_value = time}, NULL);
}

#endif
