// Reads a trace, one step at a time.
#ifndef STEPS_H
#define STEPS_H

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { WORD_SIZE = 65, BAD_TRACE = 2 };

struct step {
  char result[WORD_SIZE];  // The name before "=", if there is one.
  char call[WORD_SIZE];    // In lower case.
  char pointer[WORD_SIZE];
  int64_t offset;
  uint64_t size;  // For init, its first argument. For "limit off", UINT64_MAX.
  uint64_t min_size;
  char text[4 * WORD_SIZE];  // The step as a transcript shows it.
};

static FILE* trace;
static const char* trace_path;
static int line_number;
static const char* rest_of_line;

static void reject_trace(const char* cause) {
  fprintf(stderr, "%s:%d: %s\n", trace_path, line_number, cause);
  exit(BAD_TRACE);
}

// Steps are ASCII. Dropping zero bytes, and taking all else outside ASCII for a space, deals with
// byte-order marks, UTF-16 and no-break spaces alike.
static int next_character(void) {
  static int previous;
  int character = 0;
  while (character == 0) character = getc(trace);
  const int ends_crlf = previous == '\r' && character == '\n';
  previous = character;
  if (ends_crlf) return next_character();
  return character == '\r' ? '\n' : character > 127 || character == 26 ? ' ' : character;
}

// Reads a line without its comment. Returns 0 at the end of the trace.
static int read_line(void) {
  static char line[1024];
  size_t length = 0;
  int character = next_character();
  if (character == EOF) return 0;
  for (; character != EOF && character != '\n'; character = next_character()) {
    if (length + 1 < sizeof line) line[length++] = (char)(character == '#' ? '\0' : character);
  }
  line[length] = '\0';
  rest_of_line = line;
  line_number++;
  return 1;
}

static char next_sign(void) {
  while (isspace(*rest_of_line)) rest_of_line++;
  return *rest_of_line;
}

static int is_in_name(int character) { return isalnum(character) || character == '_'; }

static void take_word(char* word, int (*belongs)(int)) {
  size_t length = 0;
  for (next_sign(); belongs(*rest_of_line) && length + 1 < WORD_SIZE; rest_of_line++)
    word[length++] = *rest_of_line;
  word[length] = '\0';
}

static void make_lower_case(char* word) {
  for (; *word != '\0'; word++) *word = (char)tolower(*word);
}

static uint64_t take_number(uint64_t most) {
  char word[WORD_SIZE];
  char* end = NULL;
  take_word(word, is_in_name);
  const uint64_t number = strtoull(word, &end, strncasecmp(word, "0x", 2) == 0 ? 16 : 10);
  if (end == word || *end != '\0') reject_trace("expected a number");
  if (number > most) reject_trace("that number is too large");
  return number;
}

#define SHOW(step, ...) \
  snprintf(strchr((step)->text, '\0'), sizeof((step)->text) - strlen((step)->text), __VA_ARGS__)

static void take_pointer(struct step* step) {
  take_word(step->pointer, is_in_name);
  if (step->pointer[0] == '\0') reject_trace("expected a pointer");
  if (strcasecmp(step->pointer, "null") == 0 || strcasecmp(step->pointer, "outside") == 0) {
    make_lower_case(step->pointer);
  } else if (next_sign() == '+' || next_sign() == '-') {
    const int direction = *rest_of_line++ == '-' ? -1 : 1;
    step->offset = direction * (int64_t)take_number(UINT64_C(1) << 48);
  }
  SHOW(step, " %s", step->pointer);
  if (step->offset != 0) SHOW(step, "%+" PRId64, step->offset);
}

static int calls(const struct step* step, const char* name) {
  return strcmp(step->call, name) == 0;
}

static void take_arguments(struct step* step) {
  if (calls(step, "free") || calls(step, "realloc")) take_pointer(step);
  if (calls(step, "init")) {
    step->size = take_number(UINT8_MAX);
    step->min_size = take_number(UINT8_MAX);
    SHOW(step, " %" PRIu64 " %" PRIu64, step->size, step->min_size);
  } else if (calls(step, "limit") && next_sign() && strncasecmp(rest_of_line, "off", 3) == 0) {
    rest_of_line += 3;
    step->size = UINT64_MAX;
    SHOW(step, " off");
  } else if (calls(step, "limit") || calls(step, "malloc") || calls(step, "realloc")) {
    step->size = take_number(calls(step, "limit") ? INT64_MAX : UINT32_MAX);
    SHOW(step, " %" PRIu64, step->size);
  } else if (!calls(step, "free") && !calls(step, "info")) {
    reject_trace("expected init, malloc, free, realloc, limit or info");
  }
}

// Returns 0 at the end of the trace.
static int read_step(struct step* step) {
  do {
    if (!read_line()) return 0;
  } while (next_sign() == '\0');
  memset(step, 0, sizeof *step);
  if (strchr(rest_of_line, '=') != NULL) {
    take_word(step->result, is_in_name);
    if (step->result[0] == '\0' || next_sign() != '=') reject_trace("expected NAME = CALL");
    rest_of_line++;
    SHOW(step, "%s = ", step->result);
  }
  take_word(step->call, isalpha);
  make_lower_case(step->call);
  SHOW(step, "%s", step->call);
  take_arguments(step);
  if (next_sign() != '\0') reject_trace("expected the end of the line");
  return 1;
}

#endif
