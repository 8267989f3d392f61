#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>
#include <functional>
#include <string>

#include "tests/catch.h"

namespace buddylab::testing {

// What `action` writes to `stream`.
inline std::string capture(std::FILE* stream, const std::function<void()>& action) {
  std::fflush(stream);
  const int file = memfd_create("output", 0);
  const int saved = dup(fileno(stream));
  dup2(file, fileno(stream));
  action();
  std::fflush(stream);
  dup2(saved, fileno(stream));
  std::string text(lseek(file, 0, SEEK_END), '\0');
  REQUIRE(pread(file, text.data(), text.size(), 0) >= 0);
  close(saved);
  close(file);
  return text;
}

// A pointer as a report prints it.
inline std::string show(const void* pointer) {
  char text[32];
  std::snprintf(text, sizeof text, "%p", pointer);
  return text;
}

}  // namespace buddylab::testing
