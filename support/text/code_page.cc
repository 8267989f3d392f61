#include "support/text/code_page.h"

#include <algorithm>
#include <iterator>

namespace buddylab {
namespace {

struct ByteRange {
  unsigned char least;
  unsigned char most;

  bool holds(char byte) const {
    return static_cast<unsigned char>(byte) >= least && static_cast<unsigned char>(byte) <= most;
  }
};

constexpr ByteRange kNotAscii{0x80, 0xFF};

bool is_ascii_letter(char byte) {
  return ByteRange{'a', 'z'}.holds(static_cast<char>(byte | 0x20));
}

// Each of these says whether a word is usual in one kind of code page.

// In Western European text, at least half of a word's letters are unaccented.
bool is_latin(std::string_view word) {
  return word.size() == 1 || 2 * std::ranges::count_if(word, is_ascii_letter) >= std::ssize(word);
}

// A Cyrillic word is all small letters, all capitals, or a capital followed by small letters.
// `kExtra` is a range that covers both cases of Ё, which lie apart from the other letters.
template <ByteRange kCapitals, ByteRange kSmall, ByteRange kExtra>
bool is_cyrillic(std::string_view word) {
  const auto rest_is = [&](ByteRange letters) {
    return std::ranges::all_of(
        word.substr(1), [&](char byte) { return letters.holds(byte) || kExtra.holds(byte); });
  };
  if (kSmall.holds(word[0])) return rest_is(kSmall);
  return (kCapitals.holds(word[0]) || kExtra.holds(word[0])) &&
         (rest_is(kSmall) || rest_is(kCapitals));
}

// An East Asian word consists of two-byte characters, all from the part of the code page that holds
// the characters in everyday use.
template <ByteRange kFirstByte, ByteRange kSecondByte>
bool is_two_byte(std::string_view word) {
  for (; word.size() >= 2; word.remove_prefix(2)) {
    if (!kFirstByte.holds(word[0]) || !kSecondByte.holds(word[1])) return false;
  }
  return word.empty();
}

struct CodePage {
  const char* name;
  bool (*is_usual)(std::string_view word);
};

// A tie goes to the earlier entry. Korean comes before Chinese because every common Korean
// character is also a common Chinese one when read as GB18030, but not the reverse.
constexpr CodePage kCodePages[] = {
    {"Windows-1252", is_latin},
    {"Windows-1251", is_cyrillic<{0xC0, 0xDF}, {0xE0, 0xFF}, {0xA5, 0xBF}>},
    {"CP949", is_two_byte<{0xB0, 0xC8}, {0xA1, 0xFE}>},
    {"GB18030", is_two_byte<{0xB0, 0xD7}, {0xA1, 0xFE}>},
    {"Big5", is_two_byte<{0xA4, 0xC6}, {0x40, 0xFE}>},
    {"CP932", is_two_byte<{0x81, 0x9F}, {0x40, 0xFC}>},
    {"KOI8-R", is_cyrillic<{0xE0, 0xFF}, {0xC0, 0xDF}, {0xA3, 0xB3}>},
};

}  // namespace

std::string guess_code_page(std::string_view bytes) {
  // Split words at bytes below 0x40, such as spaces, digits and commas. None of these code pages
  // uses such a byte as the second half of a common character.
  const auto ends_word = [](char byte) { return ByteRange{0, 0x3F}.holds(byte); };
  std::size_t usual_bytes[std::size(kCodePages)] = {};
  while (!bytes.empty()) {
    const std::string_view word(bytes.begin(), std::ranges::find_if(bytes, ends_word));
    bytes.remove_prefix(std::min(bytes.size(), word.size() + 1));
    if (std::ranges::none_of(word, [](char byte) { return kNotAscii.holds(byte); })) continue;
    for (std::size_t i = 0; i < std::size(kCodePages); ++i) {
      if (kCodePages[i].is_usual(word)) usual_bytes[i] += word.size();
    }
  }
  return kCodePages[std::ranges::max_element(usual_bytes) - usual_bytes].name;
}

}  // namespace buddylab
