#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "support/files/files.h"
#include "tools/driver/wire.h"
#include "tools/sandbox/filters.h"

namespace buddylab {

// How a course's own functions are joined to the driver; see tools/driver/adapter.h.
struct Adapter {
  // A function that the adapter has to define, because a key of assignment.toml asks for it.
  struct Duty {
    std::string hook;      // Such as "adapter_malloc".
    std::string function;  // The student's that it is to call, if there is one.
    std::string place;     // The "file:line" of that key.
  };

  Files files;            // adapter.c or adapter.cc, the course's helper sources, and adapter.h.
  std::string origin;     // The folder that they came from, for messages.
  Files starter_headers;  // Those of starter/, with which the adapter can be tried by itself.
  std::vector<Duty> duties;
  std::vector<std::string> flags;  // For every source.
  Bits bits = Bits::kNative;
  bool is_counted_optimised =
      true;  // Whether the counting build is optimised, whatever `flags` say.
  // The symbol of a C++ function, and the size of a struct, depend on the student's declarations.
  bool reads_students_headers = false;
  bool takes_inline_functions = false;  // Students may define the functions in those headers.

  wire::HeapSource heap = wire::HeapSource::kRegion;
  std::uint64_t heap_bytes = 0;
  std::uint64_t heap_address = 0;  // 0 if the heap may be anywhere.
  bool merges_output = false;      // What is written to standard error counts as printed.
  // For these two, see wire::TraceRequest.
  bool inits_once = false;
  bool skips_calls_on_nothing = false;
  bool counts_from_own_pool = false;  // Addresses are offsets into a pool of the allocator's own.
};

// What an assignment asks students to write.
struct Interface {
  // What each of the functions that a trace calls is named. It is empty if there is none.
  struct Roles {
    std::string init;
    std::string malloc;
    std::string free;
    std::string realloc;
    std::string info;
  };

  std::string entry;                            // The main file, less its extension.
  std::vector<std::string> functions;           // What it must define.
  std::vector<std::string> optional_functions;  // What the driver calls if it is there.
  Files headers;       // The course's headers, for a submission that lacks them.
  std::string driver;  // The bytes of the object file to link it with.
  Roles roles;
  std::uint64_t global_bytes = 0;  // How much the rules allow of global and static variables.
  // If students hand in several allocators, the main files of the others.
  std::vector<std::string> other_entries;
  std::optional<Adapter> adapter;
  bool shows_heap_after_realloc = false;  // See wire::TraceRequest.

  // A function that the text of any allocator defines, by which one can be recognised.
  std::string telling_function() const;
  // Whether this is a source file with the name of a main file.
  bool is_entry(std::string_view path) const;
  // Whether the functions have C++ linkage, so that their symbols depend on how they are declared.
  bool is_cxx() const { return adapter && adapter->files.contains("adapter.cc"); }
  // The one of `symbols` that is the function of this name, or an empty string.
  std::string symbol_of(const std::string& function, const std::set<std::string>& symbols) const;
  Bits bits() const { return adapter ? adapter->bits : Bits::kNative; }
};

// The name of a function without its class, such as "alloc" for "Pool::alloc".
std::string unqualified(const std::string& function);

}  // namespace buddylab
