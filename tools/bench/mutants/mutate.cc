#include "tools/bench/mutants/mutate.h"

#include <algorithm>
#include <cctype>
#include <span>
#include <utility>

#include "support/text/pattern.h"
#include "support/text/text.h"

namespace buddylab {
namespace {

using Change = std::pair<std::string_view, std::string_view>;

// Not all of these can be undone by the edits that the grader tries.
// The spaces keep `<` apart from `<<`, and `*` from a pointer's star.
constexpr Change kOperatorChanges[] = {{" < ", " <= "},  {" <= ", " < "},   {" > ", " >= "},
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

constexpr Change kNarrowings[] = {
    {"uint64_t", "uint32_t"}, {"uint64_t", "uint16_t"}, {"uint32_t", "uint16_t"},
    {"uint32_t", "uint8_t"},  {"int64_t", "int16_t"},   {"int32_t", "int16_t"},
    {"size_t", "uint32_t"},   {"size_t", "uint16_t"},   {"size_t", "uint8_t"},
    {"long", "int"},          {"long", "short"},        {"int", "char"},
    {"unsigned", "uint8_t"}};

std::string_view code_of(std::string_view line) {
  if (line.starts_with('#')) return {};
  return line.substr(0, std::min(line.find("//"), line.find("/*")));
}

std::vector<Mutant> with_replacements(std::string_view source, std::span<const Change> changes) {
  const auto is_in_name = [](char c) { return std::isalnum(c) != 0 || c == '_'; };
  std::vector<Mutant> mutants;
  unsigned number = 0;
  for (const std::string_view line : split_lines(source)) {
    ++number;
    const std::string_view code = code_of(line);
    for (const auto& [from, to] : changes) {
      for (std::size_t at = code.find(from); at != std::string_view::npos;
           at = code.find(from, at + 1)) {
        const bool is_part_of_name = at > 0 && is_in_name(from[0]) && is_in_name(code[at - 1]);
        if (is_part_of_name || std::ranges::count(code.substr(0, at), '"') % 2 != 0) continue;
        mutants.push_back(
            {{number},
             std::string(trim(std::string(line).replace(at, from.size(), to))),
             std::string(source).replace(line.data() - source.data() + at, from.size(), to)});
      }
    }
  }
  return mutants;
}

}  // namespace

std::vector<Mutant> with_changed_operator(std::string_view source) {
  return with_replacements(source, kOperatorChanges);
}

std::vector<Mutant> with_narrowed_type(std::string_view source) {
  return with_replacements(source, kNarrowings);
}

std::vector<Mutant> with_deleted_statement(std::string_view source) {
  static const Pattern kWholeStatement(R"(^\s+[\w*(+-][^{}]*;\s*$)");
  // Without one of these the code does not compile, or has no meaning.
  static const Pattern kIsNeeded(R"(^\s*(return\b|else\b|\w+[ *]+\w+[\w *]*[=;,[]))");
  const std::vector<std::string_view> lines = split_lines(source);
  std::vector<unsigned> with_code;
  for (unsigned i = 0; i < lines.size(); ++i) {
    if (!trim(code_of(lines[i])).empty()) with_code.push_back(i);
  }
  std::vector<Mutant> mutants;
  for (std::size_t i = 1; i + 1 < with_code.size(); ++i) {
    const std::string_view code = code_of(lines[with_code[i]]);
    const char end_of_previous = trim(code_of(lines[with_code[i - 1]])).back();
    if (!kWholeStatement.search(code) || kIsNeeded.search(code) ||
        std::string_view(";{}").find(end_of_previous) == std::string_view::npos)
      continue;
    // A report never shows a lone brace, so the neighbour is the statement beyond it.
    const auto neighbour = [&](int direction) {
      std::size_t at = i + direction;
      while (lines[with_code[at]].starts_with(' ') && trim(lines[with_code[at]]) == "}")
        at += direction;
      return with_code[at] + 1;
    };
    mutants.push_back({{neighbour(-1), neighbour(1)},
                       "without " + std::string(trim(code)),
                       std::string(source).erase(code.data() - source.data(), code.size())});
  }
  return mutants;
}

}  // namespace buddylab
