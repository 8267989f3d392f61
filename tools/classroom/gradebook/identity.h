#pragma once

#include <string>
#include <string_view>

namespace buddylab {

enum class Likeness {
  kDifferent,
  kUnknown,  // One is missing, or they are in different scripts.
  kPartly,   // They share a word.
  kWithin,   // One has all the words of the other, and more, such as a middle name.
  kSame,
};

// Compares two people's names, whatever their order, letter case, punctuation and accents. So
// "Doe, Zoë" is the same as Canvas's "doezoe", and as a "ZoÃ« Doe" that was decoded wrongly.
Likeness compare_names(std::string_view one, std::string_view other);

// The letters and digits of a name, in lower case and without accents.
std::string letters_of(std::string_view name);

// Text in lower case, in any script.
std::string fold_case(std::string_view text);

// An id without what a spreadsheet may have done to it: "'1234", "01234", "1,234" and "1234.0" all
// give "1234". Two ids that differ may give the same, so this is for when no id fits exactly.
std::string loose_id(std::string id);

}  // namespace buddylab
