#include "tools/grader/findings/edits.h"

#include <fmt/core.h>
#include <algorithm>
#include <charconv>
#include <cstddef>
#include <map>
#include <set>
#include <utility>

#include "tools/grader/findings/lines.h"
#include "tools/submission/build/compiler_messages.h"
#include "tools/submission/find/c_tokens.h"

namespace buddylab {
namespace {

// Each copy of a body is numbered from a multiple of this, so that a line number tells its edit.
constexpr unsigned kLinesPerEdit = 100'000;

constexpr std::pair<std::string_view, std::string_view> kReplacements[] = {{"<", "<="},
                                                                           {"<", ">"},
                                                                           {"<=", "<"},
                                                                           {"<=", ">"},
                                                                           {">", ">="},
                                                                           {">", "<"},
                                                                           {">=", ">"},
                                                                           {">=", "<"},
                                                                           {"==", "!="},
                                                                           {"!=", "=="},
                                                                           {"&&", "||"},
                                                                           {"||", "&&"},
                                                                           {"+", "-"},
                                                                           {"+", "*"},
                                                                           {"-", "+"},
                                                                           {"/", "*"},
                                                                           {"+=", "-="},
                                                                           {"-=", "+="},
                                                                           {"++", "--"},
                                                                           {"--", "++"},
                                                                           {"<<", ">>"},
                                                                           {">>", "<<"},
                                                                           {"|", "^"},
                                                                           {"|", "&"},
                                                                           {"!", ""},
                                                                           {"true", "false"},
                                                                           {"false", "true"},
                                                                           {"break", "continue"},
                                                                           {"continue", "break"}};

std::vector<std::string> replacements_for(std::span<const std::string_view> tokens,
                                          std::size_t index, bool in_condition) {
  const std::string_view token = tokens[index];
  std::vector<std::string> found;
  for (const auto& [from, to] : kReplacements) {
    if (token == from) found.emplace_back(to);
  }
  const std::string_view previous = tokens[index - 1];
  if (token == "=" && in_condition) found = {"==", "!="};
  if (token == "(" && (previous == "if" || previous == "while") && is_word(tokens[index + 1]))
    found = {"(!"};
  // A star with a space on one side only is a pointer's.
  if (token == "*" && (token.data()[-1] == ' ') == (token.data()[1] == ' ') &&
      (is_word(tokens[index + 1]) || tokens[index + 1] == "(") &&
      (is_word(previous) || previous == ")"))
    found = {"/"};
  unsigned number = 0;
  const char* const suffix = std::from_chars(token.begin(), token.end(), number).ptr;
  if (suffix != token.begin() && !token.starts_with("0x")) {
    for (const unsigned other : std::set{number + 1, number / 2, std::max(number, 1U) - 1}) {
      if (other != number)
        found.push_back(std::to_string(other) + std::string(suffix, token.end()));
    }
  }
  return found;
}

// The bodies of the functions, as ranges of `tokens` from the opening brace to the closing one.
std::vector<std::span<const std::string_view>> function_bodies(
    std::span<const std::string_view> tokens) {
  std::vector<std::span<const std::string_view>> bodies;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t i = 1; i < tokens.size(); ++i) {
    if (tokens[i] == "{" && (depth > 0 || tokens[i - 1] == ")")) {
      if (depth == 0) start = i;
      ++depth;
    } else if (tokens[i] == "}" && depth > 0) {
      --depth;
      if (depth == 0) bodies.push_back(tokens.subspan(start, i + 1 - start));
    }
  }
  return bodies;
}

}  // namespace

std::vector<Edit> edits_of(const Files& sources, const SourceLine& line,
                           std::span<const std::string_view> tokens) {
  const std::string_view text = text_of(sources, line);
  if (text.empty()) return {};

  std::vector<Edit> edits;
  for (const std::span body : function_bodies(tokens)) {
    bool in_condition = false;
    for (std::size_t i = 1; i + 1 < body.size(); ++i) {
      if (body[i].begin() < text.begin() || body[i].begin() >= text.end()) continue;
      in_condition |= body[i] == "if" || body[i] == "while" || body[i] == "for";
      for (std::string& replacement : replacements_for(body, i, in_condition)) {
        edits.push_back(
            {line, body[i], {body.front().begin(), body.back().end()}, std::move(replacement)});
      }
    }
  }
  return edits;
}

Files with_switchable_edits(const Files& sources, const std::vector<Edit>& edits) {
  // The copies for each body, by file and then by where it starts. The last comes first, so that
  // changing one does not move the others.
  std::map<std::string,
           std::map<std::size_t, std::pair<std::string_view, std::string>, std::greater<>>>
      copies;
  for (std::size_t i = 0; i < edits.size(); ++i) {
    const Edit& edit = edits[i];
    auto& [body, text] =
        copies[edit.line.file][edit.body.data() - sources.at(edit.line.file).data()];
    body = edit.body;
    const std::string edited = std::string(body).replace(
        edit.token.data() - body.data(), edit.token.size(), " " + edit.replacement + " ");
    text += fmt::format("if (buddylab_edit == {})\n#line {}\n{} else ", i + 1,
                        (i + 1) * kLinesPerEdit, edited);
  }
  Files edited = sources;
  for (const auto& [file, bodies] : copies) {
    for (const auto& [start, copy] : bodies) {
      const auto& [body, text] = copy;
      edited[file].replace(start, body.size(),
                           fmt::format("{{ extern unsigned long buddylab_edit "
                                       "__asm__(\"buddylab_edit\");\n{}\n#line 1\n{} }}",
                                       text, body));
    }
  }
  return edited;
}

bool drop_rejected_edits(std::vector<Edit>& edits, std::string_view messages) {
  std::set<std::size_t, std::greater<>> numbers;
  for (const SourceLine& line : error_lines(messages)) numbers.insert(line.number / kLinesPerEdit);
  const std::size_t before = edits.size();
  for (const std::size_t number : numbers) {
    if (number > 0 && number <= edits.size())
      edits.erase(edits.begin() + static_cast<std::ptrdiff_t>(number - 1));
  }
  return edits.size() < before;
}

}  // namespace buddylab
