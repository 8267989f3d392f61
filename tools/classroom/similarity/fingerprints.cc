#include "tools/classroom/similarity/fingerprints.h"

#include <algorithm>
#include <cctype>
#include <string_view>
#include <unordered_set>
#include <utility>

#include "support/text/text.h"
#include "tools/submission/find/c_tokens.h"

namespace buddylab {
namespace {

constexpr std::size_t kWindow = 4;
constexpr std::uint64_t kMultiplier = 0x9E3779B97F4A7C15;

// The names of types count as names, since a disguise so easily changes them.
std::string_view kind_of(std::string_view token) {
  static const std::unordered_set<std::string_view> keywords = {
      "break", "case",   "continue", "do",     "else",   "for",   "goto",
      "if",    "return", "sizeof",   "struct", "switch", "while", "define"};
  if (std::isdigit(static_cast<unsigned char>(token[0])) != 0) return "0";
  if (token[0] == '"' || token[0] == '\'') return "\"";
  return !is_word(token) || keywords.contains(token) ? token : "name";
}

// Adding or removing these changes nothing that matters.
bool is_ornament(std::string_view token) {
  return token == "{" || token == "}" || token == "\\" || token == "const" || token == "static" ||
         token == "inline";
}

std::uint64_t hash_of(std::string_view text) {
  std::uint64_t hash = 0;
  for (const unsigned char byte : text) hash = (hash + byte) * kMultiplier;
  return hash ^ hash >> 29;
}

}  // namespace

std::vector<CodeToken> tokens_to_compare(const Files& code) {
  std::vector<CodeToken> tokens;
  for (const auto& [file, text] : code) {
    unsigned line = 1;
    std::string_view::iterator counted_to = std::string_view(text).begin();
    const auto add = [&, name = &file](std::string_view token) {
      line += std::count(std::exchange(counted_to, token.begin()), token.begin(), '\n');
      if (!is_ornament(token)) tokens.push_back({hash_of(kind_of(token)), name, line});
    };
    for (const std::string_view token : c_tokens(text)) {
      if (token[0] != '#')
        add(token);
      else if (trim(token.substr(1)).starts_with("define"))
        std::ranges::for_each(c_tokens(token.substr(1)), add);
    }
  }
  return tokens;
}

std::vector<Fingerprint> hashes_of_runs(const std::vector<CodeToken>& tokens) {
  std::uint64_t weight_of_oldest = 1;
  for (std::size_t i = 0; i < kRunTokens; ++i) weight_of_oldest *= kMultiplier;
  std::vector<Fingerprint> hashes;
  std::uint64_t hash = 0;
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    hash = hash * kMultiplier + tokens[i].kind;
    if (i >= kRunTokens) hash -= tokens[i - kRunTokens].kind * weight_of_oldest;
    if (i + 1 >= kRunTokens) hashes.push_back(hash);
  }
  return hashes;
}

std::vector<Fingerprint> fingerprints_of(const Files& code) {
  const std::vector<Fingerprint> hashes = hashes_of_runs(tokens_to_compare(code));
  std::vector<Fingerprint> chosen;
  for (auto start = hashes.begin(); hashes.end() - start >= std::ptrdiff_t{kWindow}; ++start) {
    const Fingerprint least = *std::min_element(start, start + kWindow);
    if (chosen.empty() || chosen.back() != least) chosen.push_back(least);
  }
  std::ranges::sort(chosen);
  chosen.erase(std::unique(chosen.begin(), chosen.end()), chosen.end());
  return chosen;
}

}  // namespace buddylab
