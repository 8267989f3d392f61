#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "support/files/files.h"

// Winnowing, as in Schleimer, Wilkerson and Aiken, "Winnowing: Local Algorithms for Document
// Fingerprinting" (2003):
//   1. Code is cut into tokens. All names count as one token, and so do all numbers and all
//   strings.
//      Comments, layout and braces are dropped.
//   2. Every run of kRunTokens tokens is hashed.
//   3. Of every few hashes in a row, the least is a fingerprint. So two texts that share a stretch
//   a
//      little longer than a run are sure to share a fingerprint.
namespace buddylab {

inline constexpr std::size_t kRunTokens = 24;

using Fingerprint = std::uint64_t;

struct CodeToken {
  std::uint64_t kind;
  const std::string* file;
  unsigned line;
};

// `code` must outlive the tokens.
std::vector<CodeToken> tokens_to_compare(const Files& code);
// The hash of the run that starts at each token.
std::vector<Fingerprint> hashes_of_runs(const std::vector<CodeToken>& tokens);
// Each once, in order of value.
std::vector<Fingerprint> fingerprints_of(const Files& code);

}  // namespace buddylab
