#include "tools/classroom/gradebook/identity.h"

#include <utf8.h>

#include <algorithm>
#include <clocale>
#include <cwctype>
#include <vector>

#include "support/text/pattern.h"
#include "support/text/text.h"

namespace buddylab {
namespace {

enum class Accents { kStripped, kLetterDropped };

locale_t unicode_locale() {
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  static const locale_t ascii = newlocale(LC_CTYPE_MASK, "C", nullptr);
  return unicode != nullptr ? unicode : ascii;
}

std::vector<std::string> words_of(std::string_view name, Accents accents) {
  // The plain letter of each character from U+00E0 to U+017F.
  constexpr char32_t kFirstAccented = 0xE0;
  constexpr std::string_view kPlain =
      "aaaaaaaceeeeiiiidnooooo ouuuuyty"
      "aaaaaaccccccccddddeeeeeeeeeegggg"
      "gggghhhhiiiiiiiiiiiijjkkklllllll"
      "lllnnnnnnnnnoooooooorrrrrrssssss"
      "ssttttttuuuuuuuuuuuuwwyyyzzzzzzs";
  const std::string text = utf8::replace_invalid(name);
  std::vector<std::string> words(1);
  for (auto at = text.begin(); at != text.end();) {
    const char32_t written = utf8::next(at, text.end());
    char32_t letter = towlower_l(written, unicode_locale());
    const bool is_letter = iswalnum_l(letter, unicode_locale()) != 0;
    const bool is_accent = letter >= 0x300 && letter < 0x370;
    if (letter - kFirstAccented < kPlain.size()) letter = kPlain[letter - kFirstAccented];
    if (letter == ' ' || letter == ',' || letter == '-' || letter == '_') {
      words.emplace_back();
    } else if (is_letter && !is_accent && (written < 128 || accents == Accents::kStripped)) {
      utf8::append(letter, words.back());
    }
  }
  std::erase(words, "");
  return words;
}

// Whether `letters` are just these words, one after another, in some order.
bool is_made_of(std::string_view letters, const std::vector<std::string>& words) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (!letters.starts_with(words[i])) continue;
    std::vector<std::string> rest = words;
    rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(i));
    if (is_made_of(letters.substr(words[i].size()), rest)) return true;
  }
  return letters.empty() && words.empty();
}

// How far the words of `one` are to be found in `other`.
Likeness find_words(const std::vector<std::string>& one, const std::vector<std::string>& other) {
  constexpr std::size_t kMostWords = 8;  // To bound the time of is_made_of().
  const std::string letters = join(other, "");
  if (one == other || (one.size() <= kMostWords && is_made_of(letters, one)))
    return Likeness::kSame;
  // A name that has been run together can only be searched.
  const auto is_found = [&](const std::string& word) {
    return other.size() == 1
               ? word.size() > 2 && (letters.starts_with(word) || letters.ends_with(word))
               : std::ranges::count(other, word) > 0;
  };
  if (one.size() > 1 && std::ranges::all_of(one, is_found)) return Likeness::kWithin;
  return std::ranges::any_of(one, is_found) ? Likeness::kPartly : Likeness::kDifferent;
}

}  // namespace

std::string fold_case(std::string_view text) {
  std::u32string letters = utf8::utf8to32(utf8::replace_invalid(text));
  for (char32_t& letter : letters) letter = towlower_l(letter, unicode_locale());
  return utf8::utf32to8(letters);
}

std::string letters_of(std::string_view name) {
  return join(words_of(name, Accents::kStripped), "");
}

Likeness compare_names(std::string_view one, std::string_view other) {
  const auto likeness = [&](Accents accents) {
    const std::vector<std::string> first = words_of(one, accents);
    const std::vector<std::string> second = words_of(other, accents);
    return first.empty() || second.empty()
               ? Likeness::kUnknown
               : std::max(find_words(first, second), find_words(second, first));
  };
  const Likeness whole = likeness(Accents::kStripped);
  const Likeness in_ascii = likeness(Accents::kLetterDropped);
  if (in_ascii != Likeness::kUnknown) return std::max(whole, in_ascii);
  const bool same_script = words_of(one, Accents::kLetterDropped).empty() ==
                           words_of(other, Accents::kLetterDropped).empty();
  return same_script ? whole : std::max(whole, Likeness::kUnknown);
}

std::string loose_id(std::string id) {
  static const Pattern number(R"(0*(\d+|\d{1,3}(?:[., ]\d{3})+)(?:[.,]00?)?)");
  if (id.starts_with('\'') || id.starts_with('#')) id.erase(0, 1);
  const auto parts = number.match(id);
  if (!parts) return lower(id);
  id = (*parts)[1];
  std::erase_if(id, [](char c) { return c < '0' || c > '9'; });
  return id;
}

}  // namespace buddylab
