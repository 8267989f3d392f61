#include "support/text/text.h"

#include <fmt/core.h>
#include <utf8.h>

#include <algorithm>

namespace buddylab {
namespace {

// Whether a character can move the cursor of a terminal, reorder the text around it, or break XML.
bool is_unsafe(char32_t point) {
  const bool control =
      (point < 0x20 && point != '\n' && point != '\t') || (point >= 0x7F && point < 0xA0);
  const bool reorders =
      (point >= 0x2028 && point <= 0x202E) || (point >= 0x2066 && point <= 0x2069);
  return control || reorders || point == 0xFFFE || point == 0xFFFF;
}

// What a character is, if a reader could overlook it or take it for an ASCII one.
std::string name_of_lookalike(char32_t point) {
  if (point == 0xA0 || point == 0x202F) return "no-break space";
  if (point == 0x3000) return "full-width space";
  if (point >= 0x2000 && point <= 0x200A) return "typographic space";
  if (point == 0xAD || (point >= 0x200B && point <= 0x200F) || point == 0x2060 || point == 0xFEFF)
    return "invisible character";
  if (point >= 0x2018 && point <= 0x201F) return "typographic quotation mark";
  if ((point >= 0x2010 && point <= 0x2015) || point == 0x2212) return "typographic dash";
  if (point == 0xFF1B) return "full-width semicolon";
  if (point == 0x37E) return "Greek question mark";
  if (point >= 0xFF01 && point <= 0xFF5E)
    return fmt::format("full-width '{}'", static_cast<char>(point - 0xFF01 + '!'));
  return "";
}

}  // namespace

std::string spell_out_lookalikes(std::string_view text) {
  std::string spelt;
  for (const char* next = text.begin(); next != text.end();) {
    const char* const start = next;
    const char32_t point = utf8::next(next, text.end());
    const std::string name = name_of_lookalike(point);
    spelt += name.empty() ? std::string(start, next)
                          : fmt::format("<U+{:04X} {}>", std::uint32_t{point}, name);
  }
  return spelt;
}

std::string printable(std::string_view bytes) {
  std::string text;
  const auto spell = [&](const char* from, const char* to) {
    for (; from != to; ++from) text += fmt::format("\\x{:02x}", static_cast<unsigned char>(*from));
  };
  for (const char *next = bytes.begin(), *end = bytes.end(); next != end;) {
    const char* const invalid = utf8::find_invalid(next, end);
    while (next != invalid) {
      const char* const start = next;
      if (is_unsafe(utf8::next(next, invalid))) {
        spell(start, next);
      } else {
        text.append(start, next);
      }
    }
    if (next != end) spell(invalid, ++next);
  }
  return text;
}

std::string excerpt(std::string_view bytes, std::size_t limit) {
  if (bytes.size() <= limit) return printable(bytes);
  const auto whole_character = [&](std::size_t at) {
    for (int i = 0; i < 3 && at > 0 && (bytes[at] & 0xC0) == 0x80; ++i) --at;
    return at;
  };
  return printable(bytes.substr(0, whole_character(limit * 3 / 4))) + " [...] " +
         printable(bytes.substr(whole_character(bytes.size() - 1 - limit / 4)));
}

std::vector<std::string_view> split_at(std::string_view text, char ending) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find(ending), text.size());
    parts.push_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return parts;
}

std::vector<std::string_view> split_lines(std::string_view text) { return split_at(text, '\n'); }

std::string_view trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n\f\v";
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(kSpace)));
  return text.substr(0, text.find_last_not_of(kSpace) + 1);
}

std::string lower(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) {
    if (&part != parts.data()) text += separator;
    text += part;
  }
  return text;
}

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

namespace {

// How many letters must be added, dropped, changed or swapped to turn one word into the other.
std::size_t edit_distance(std::string_view one, std::string_view other) {
  std::vector cost(one.size() + 1, std::vector<std::size_t>(other.size() + 1));
  for (std::size_t i = 0; i <= one.size(); ++i) {
    for (std::size_t j = 0; j <= other.size(); ++j) {
      cost[i][j] = i == 0 || j == 0
                       ? i + j
                       : std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                                   cost[i - 1][j - 1] + (one[i - 1] == other[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && one[i - 1] == other[j - 2] && one[i - 2] == other[j - 1])
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  }
  return cost.back().back();
}

}  // namespace

std::string suggestion(std::string_view word, const std::vector<std::string>& names) {
  constexpr std::size_t kLongest = 200;
  const std::string folded = lower(word.substr(0, kLongest));
  const std::string* nearest = nullptr;
  double least = 0.5;  // As a share of the longer name.
  for (const std::string& name : names) {
    const std::size_t longer = std::max(name.size(), folded.size());
    double share =
        static_cast<double>(edit_distance(folded, lower(name))) / static_cast<double>(longer);
    // A name that lacks its group, or has a word too many or too few, is near too.
    if (std::min(name.size(), folded.size()) > 3 &&
        (name.find(folded) != std::string::npos || folded.find(name) != std::string::npos))
      share /= 2;
    if (share >= least + (nearest == nullptr ? 0.01 : 0)) continue;
    nearest = &name;
    least = share;
  }
  return nearest == nullptr ? "" : " Did you mean \"" + *nearest + "\"?";
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace buddylab
