#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "support/files/files.h"
#include "tools/submission/build/toolchain.h"
#include "tools/submission/inspect/object.h"
#include "tools/submission/interface.h"

namespace buddylab {

// Chooses and compiles the source files that make up the allocator. Uploads also hold test programs
// and old copies, so a file is taken only if it defines something that is still missing.
class SourceSelector {
 public:
  // Compiles `entry`, which is always chosen. Throws BuildError.
  SourceSelector(const Files& files, const std::string& entry, const Interface& interface,
                 Toolchain& tools);

  // Adds files for as long as one defines a missing symbol. Unless `thorough`, it compiles only the
  // files whose text seems to define one. Returns whether it added any.
  bool add_needed_files(bool thorough);

  const std::vector<Object>& chosen() const { return chosen_; }
  // What the compiler said about a file that seemed to be needed and did not compile, if any.
  const std::optional<std::string>& helper_error() const { return helper_error_; }

 private:
  // Files of lower rank are tried first. The fields are, in order: whether the file has a main
  // function, how many folders it is from the entry file, and whether it lacks a header of the
  // same name.
  using Rank = std::tuple<bool, std::size_t, bool>;

  struct Candidate {
    std::string path;
    Rank rank;
    std::set<std::string> functions;  // The functions that its text seems to define.
    bool tried = false;
    std::optional<Object> object;  // If it was tried, and compiled.
  };

  std::vector<std::string> missing() const;
  bool supplies(Candidate& candidate, const std::string& symbol, bool thorough);
  bool add_one(bool thorough);

  const Files& files_;
  const Interface& interface_;
  Toolchain& tools_;
  std::vector<std::string> folders_;  // Where the compiler looks for headers.
  std::vector<Candidate> others_;
  std::vector<Object> chosen_;
  std::size_t compiled_ = 0;
  std::optional<std::string> helper_error_;
};

}  // namespace buddylab
