// For looking at memory while you debug.
#ifndef HEXDUMP_HH
#define HEXDUMP_HH

#include <cstdio>

// Prints `size` bytes in hexadecimal, 16 on a line, each line after its address.
inline void fhexdump(FILE* out, const void* start, size_t size) {
  const auto* const bytes = static_cast<const unsigned char*>(start);
  for (size_t i = 0; i < size; ++i) {
    if (i % 16 == 0) fprintf(out, "%p ", static_cast<const void*>(bytes + i));
    fprintf(out, " %02x%s", bytes[i], i % 16 == 15 || i + 1 == size ? "\n" : "");
  }
}

inline void hexdump(const void* start, size_t size) { fhexdump(stdout, start, size); }

#define hexdump_object(object) hexdump(&(object), sizeof(object))

#endif
