#pragma once

// Everything that is parsed out of the messages of gcc and ld. They run with LC_ALL=C, so their
// wording does not depend on the machine's locale.

#include <string>
#include <string_view>
#include <vector>

#include "tools/submission/source_line.h"

namespace buddylab {

// Why gcc failed. When one of its passes is killed, gcc exits as it does for an error in the
// source, so its message is the only way to tell.
enum class CompilerFailure {
  kErrorInSource,
  kPassOutOfTime,
  kPassKilled,
  kOutputTooLarge,
  kOutOfMemory,
  kDiskFull
};

// `program` is the file name that gcc was started by.
CompilerFailure classify_failure(std::string_view messages, std::string_view program);

// The line of a compiler's or linker's output that says what is wrong, or else the first line.
std::string first_error_line(std::string_view messages);

struct CompilerWarning {
  SourceLine line;
  std::string text;  // Without its place, or the source that gcc quotes.
};

// A warning about a macro is listed for its definition, and for each line that expands it.
std::vector<CompilerWarning> parse_warnings(std::string_view messages);

// The lines at which the compiler or the linker reported errors, in order.
std::vector<SourceLine> error_lines(std::string_view messages);

}  // namespace buddylab
