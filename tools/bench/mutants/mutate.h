#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace buddylab {

// A C source with one small change, of the kind that a slip of the hand or the mind makes.
struct Mutant {
  unsigned line;
  std::string changed_line;
  std::string source;
};

// Every way to change one operator or one constant of `source`, outside its comments, strings and
// preprocessor lines. Some will not compile, and some will change nothing that matters.
std::vector<Mutant> mutants_of(std::string_view source);

}  // namespace buddylab
