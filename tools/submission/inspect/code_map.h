#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "support/files/files.h"
#include "tools/submission/source_line.h"

namespace buddylab {

// Maps places in the code of an instrumented build to lines of the submission. A place is what a
// wire::Event calls `code`: the return address of a call, counted from the start of the executable.
class CodeMap {
 public:
  // Code that is not from one of `sources`, such as the driver's, has no line.
  CodeMap(const std::string& executable, const Files& sources);

  // The place of the submission's first basic block. Its code is laid out alike from there on,
  // whatever it is linked with.
  std::uint32_t start() const {
    return basic_blocks_.empty() ? 0 : static_cast<std::uint32_t>(*basic_blocks_.begin());
  }
  std::optional<SourceLine> line_at(std::uint32_t place) const;
  // The function that holds a place.
  std::string function_at(std::uint32_t place) const;
  // How many of that function's lines have code.
  std::size_t length_of_function_at(std::uint32_t place) const;
  // The lines of the basic block that starts at a place, in the order of its code.
  std::vector<SourceLine> lines_of_basic_block(std::uint32_t place) const;

  struct Symbol {
    std::string name;
    std::uint64_t end;
  };
  // Each of these is by the place at which it starts.
  using Symbols = std::map<std::uint64_t, Symbol>;
  const Symbols& functions() const { return functions_; }
  const Symbols& variables() const { return variables_; }
  // The sources that have any code.
  std::set<std::string> files() const;

 private:
  Symbols::const_iterator find_function(std::uint32_t place) const;

  std::map<std::uint64_t, std::optional<SourceLine>> lines_;  // By the place of their first code.
  Symbols functions_;
  Symbols variables_;
  std::set<std::uint64_t> basic_blocks_;
};

}  // namespace buddylab
