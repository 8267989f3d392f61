/* breakpoint() stops a debugger at the line that calls it, and otherwise does nothing. */
#ifndef DEBUG_BREAK_H
#define DEBUG_BREAK_H

#include <signal.h>

static inline void pass_breakpoint(int number) { (void)number; }

#define breakpoint() (signal(SIGTRAP, pass_breakpoint), (void)raise(SIGTRAP))

#endif
