// A block keeps its contents as it grows and shrinks.
#include "m61.hh"

#include <cstring>

int main() {
  auto* text = static_cast<char*>(m61_malloc(6));
  m61_malloc(6);
  memcpy(text, "hello", 6);
  text = static_cast<char*>(m61_realloc(text, 5000, "test", 1));
  memset(text + 6, 'x', 4994);
  puts(text);
  text = static_cast<char*>(m61_realloc(text, 3, "test", 2));
  printf("%.3s\n", text);
  m61_free(text);
}

//! hello
//! hel
