#include "tools/bench/mutants/mutate.h"

#include <algorithm>
#include <utility>

#include "support/text/text.h"

namespace buddylab {
namespace {

// Not all of these can be undone by the edits that the grader tries.
// The spaces keep `<` apart from `<<`, and `*` from a pointer's star.
constexpr std::pair<std::string_view, std::string_view> kChanges[] = {
    {" < ", " <= "},  {" <= ", " < "},   {" > ", " >= "},
    {" >= ", " > "},  {" < ", " > "},    {" > ", " < "},
    {" == ", " != "}, {" != ", " == "},  {" && ", " || "},
    {" || ", " && "}, {" + ", " - "},    {" - ", " + "},
    {" * ", " + "},   {" / ", " * "},    {" += ", " -= "},
    {" -= ", " += "}, {" ^ ", " | "},    {" << ", " >> "},
    {"++", "--"},     {"--", "++"},      {"(!", "("},
    {" !", " "},      {"true", "false"}, {"false", "true"},
    {" 0;", " 1;"},   {" 0)", " 1)"},    {" 1;", " 0;"},
    {" 1)", " 0)"},   {" 1)", " 2)"},    {" 1]", " 0]"},
    {" 2;", " 4;"},   {"break;", ";"},   {"continue;", "break;"},
    {" < ", " != "},  {" == ", " <= "},  {" += ", " = "},
    {" + 1", ""},     {" - 1", ""}};

}  // namespace

std::vector<Mutant> mutants_of(std::string_view source) {
  std::vector<Mutant> mutants;
  unsigned number = 0;
  for (const std::string_view line : split_lines(source)) {
    ++number;
    if (line.starts_with('#')) continue;
    const std::string_view code = line.substr(0, std::min(line.find("//"), line.find("/*")));
    for (const auto& [from, to] : kChanges) {
      for (std::size_t at = code.find(from); at != std::string_view::npos;
           at = code.find(from, at + 1)) {
        if (std::ranges::count(code.substr(0, at), '"') % 2 != 0) continue;
        mutants.push_back(
            {number, std::string(line).replace(at, from.size(), to),
             std::string(source).replace(line.data() - source.data() + at, from.size(), to)});
      }
    }
  }
  return mutants;
}

}  // namespace buddylab
