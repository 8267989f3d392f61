#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace buddylab {

// A C source with one small change, of the kind that a slip of the hand or the mind makes.
struct Mutant {
  // The line that was changed. For a line that was deleted, the lines of code on either side.
  // A listed mistake also has the lines of the first write that it makes go wrong.
  std::vector<unsigned> lines;
  std::string description;
  std::string source;
};

// Each of these makes every change of its kind to `source`, outside its comments, strings and
// preprocessor lines. Some mutants will not compile, and some will change nothing that matters.
std::vector<Mutant> with_changed_operator(std::string_view source);  // Or a changed constant.
std::vector<Mutant> with_narrowed_type(std::string_view source);
std::vector<Mutant> with_deleted_statement(std::string_view source);

// The mutants that a list in TOML describes; see tools/bench/mutants/malloc_lab/README.md. Throws
// InputError.
std::vector<Mutant> with_listed_mistakes(std::string_view source, const std::string& list_path);

}  // namespace buddylab
