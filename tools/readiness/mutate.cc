#include "tools/readiness/mutate.h"

#include <fmt/core.h>
#include <toml++/toml.h>
#include <algorithm>
#include <cctype>
#include <iterator>
#include <span>
#include <utility>

#include "support/error.h"
#include "support/files/files.h"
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

// The numbers of the lines of code on either side of the one at `index`. A report never shows a
// lone brace, so the neighbour is the statement beyond it.
std::vector<unsigned> neighbours_of(const std::vector<std::string_view>& lines, std::size_t index) {
  const auto is_passed_over = [](std::string_view line) {
    const std::string_view code = trim(code_of(line));
    return code.empty() || code.starts_with("* ") ||
           (!line.starts_with('}') && (code == "}" || code == "{"));
  };
  std::vector<unsigned> numbers;
  for (const int direction : {-1, 1}) {
    std::size_t at = index + direction;
    while (at < lines.size() && is_passed_over(lines[at])) at += direction;
    numbers.push_back(static_cast<unsigned>(at + 1));
  }
  return numbers;
}

}  // namespace

std::vector<Mutant> with_listed_mistakes(std::string_view source, const std::string& list_path) {
  const std::vector<std::string_view> lines = split_lines(source);
  const toml::table list = toml::parse(read_file(list_path));
  std::vector<Mutant> mutants;
  for (std::size_t i = 0; const toml::node_view mistake = list["mistake"][i]; ++i) {
    const unsigned number = mistake["line"].value_or(0U);
    const std::string old = mistake["old"].value_or("");
    const std::string replacement = mistake["new"].value_or("");
    const std::size_t at =
        number - 1 < lines.size() ? lines[number - 1].find(old) : std::string::npos;
    if (old.empty() || at == std::string::npos)
      throw InputError(fmt::format("{}: line {} does not have \"{}\"", list_path, number, old));
    Mutant& mutant =
        mutants.emplace_back(Mutant{{number}, mistake["what"].value_or(""), std::string(source)});
    mutant.source.replace(lines[number - 1].data() - source.data() + at, old.size(), replacement);
    if (trim(code_of(std::string(lines[number - 1]).replace(at, old.size(), replacement))).size() <=
        1)
      std::ranges::copy(neighbours_of(lines, number - 1), std::back_inserter(mutant.lines));
    for (std::size_t write = 0; mistake["writes"][write]; ++write)
      mutant.lines.push_back(mistake["writes"][write].value_or(0U));
  }
  return mutants;
}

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
    mutants.push_back({neighbours_of(lines, with_code[i]), "without " + std::string(trim(code)),
                       std::string(source).erase(code.data() - source.data(), code.size())});
  }
  return mutants;
}

}  // namespace buddylab
