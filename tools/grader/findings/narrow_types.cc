#include "tools/grader/findings/narrow_types.h"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <map>
#include <set>
#include <string>

#include "tools/submission/find/c_tokens.h"
#include "tools/submission/find/outline.h"

namespace buddylab {
namespace {

struct Widening {
  unsigned bits;
  std::string_view wider;
};

// A type below 32 bits becomes a signed one, since arithmetic on it is already done as int.
const std::map<std::string_view, Widening> kWidenings = {
    {"uint8_t", {8, "long"}},  {"int8_t", {8, "long"}},
    {"char", {8, "long"}},     {"uint16_t", {16, "long"}},
    {"int16_t", {16, "long"}}, {"short", {16, "long"}},
    {"int32_t", {32, "long"}}, {"uint32_t", {32, "unsigned long"}},
    {"int", {32, "long"}},     {"unsigned", {32, "unsigned long"}}};

// Whether the token at `i` is the whole of an integer type that a value has, or the word that
// decides its width.
bool is_type_of_value(std::span<const std::string_view> tokens, std::size_t i) {
  if (!kWidenings.contains(tokens[i]) || i + 2 >= tokens.size()) return false;
  const std::string_view previous = tokens[i - 1];
  const std::string_view next = tokens[i + 1];
  if (previous == "long" || previous == "short" || previous == "typedef" ||
      tokens[i - 2] == "typedef" || tokens[i - 2] == "sizeof")
    return false;
  if (tokens[i] == "unsigned" && (next == "long" || kWidenings.contains(next))) return false;
  return next == ")" || (is_word(next) && tokens[i + 2] != "[" && tokens[i + 2] != ":");
}

// The function whose head the token at `i` is part of, or an empty name. The token is outside all
// braces.
std::string_view function_around(std::span<const std::string_view> tokens, std::size_t i) {
  while (i > 0 && tokens[i - 1] != ";" && tokens[i - 1] != "}") --i;
  for (++i; i < tokens.size() && tokens[i] != ";" && tokens[i] != "="; ++i) {
    if (tokens[i] == "(") return tokens[i - 1];
  }
  return {};
}

}  // namespace

std::vector<NarrowType> narrow_types(const Files& sources, const Interface& interface) {
  std::set<std::string, std::less<>> helpers;
  for (const auto& [file, text] : sources) helpers.merge(outline(text).functions);
  for (const auto& given : {interface.functions, interface.optional_functions}) {
    for (const std::string& function : given) helpers.erase(function);
  }
  std::vector<NarrowType> types;
  std::map<std::string, std::size_t> in_heads;  // Indices, by function and parameter.
  for (const auto& [file, text] : sources) {
    const std::vector<std::string_view> tokens = c_tokens(text);
    std::vector<bool> is_record;  // For each brace that is open, whether a struct's.
    for (std::size_t i = 2; i < tokens.size(); ++i) {
      if (tokens[i] == "{")
        is_record.push_back(tokens[i - 1] == "struct" || tokens[i - 2] == "struct");
      if (tokens[i] == "}" && !is_record.empty()) is_record.pop_back();
      if (!is_type_of_value(tokens, i)) continue;
      const std::string_view function = is_record.empty() ? function_around(tokens, i) : "";
      if (!function.empty() && !helpers.contains(function)) continue;
      const auto number =
          1 + std::count(text.begin(), text.begin() + (tokens[i].data() - text.data()), '\n');
      const SourceLine line{file, static_cast<unsigned>(number)};
      const std::size_t index =
          function.empty()
              ? types.size()
              : in_heads
                    .try_emplace(std::string(function).append(" ").append(tokens[i + 1]),
                                 types.size())
                    .first->second;
      if (index == types.size())
        types.push_back(
            {kWidenings.at(tokens[i]).bits, !is_record.empty() && is_record.back(), line});
      types[index].tokens.push_back(tokens[i]);
      // A definition comes after its prototypes, and is the better one to show.
      if (!file.ends_with(".h")) types[index].line = line;
    }
  }
  return types;
}

Files with_widened(const Files& sources, std::span<const NarrowType> types) {
  // The last comes first, so that changing one does not move the others.
  std::map<const char*, std::string_view, std::greater<>> tokens;
  for (const NarrowType& type : types) {
    for (const std::string_view token : type.tokens) tokens.emplace(token.data(), token);
  }
  Files widened = sources;
  for (const auto& [file, text] : sources) {
    for (auto each = tokens.upper_bound(text.data() + text.size());
         each != tokens.upper_bound(text.data()); ++each) {
      const auto& [start, token] = *each;
      widened[file].replace(start - text.data(), token.size(), kWidenings.at(token).wider);
    }
  }
  return widened;
}

}  // namespace buddylab
