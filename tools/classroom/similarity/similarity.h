#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "support/files/files.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {

// Lines of one of two texts, counted from 1.
struct LineRange {
  std::size_t first;
  std::size_t last;
};

struct ClosePair {
  std::size_t first;  // Indices of the texts.
  std::size_t second;
  int percent;  // How much of the shorter is also in the longer.
  // The stretches that are alike, the longest first. Only the closest pairs have them.
  std::vector<std::pair<LineRange, LineRange>> stretches;
};

struct CodeSample {
  std::string text;
  std::string team;  // Two samples of one team are not a pair. Empty for work that is not a team's.
};

// Compares C sources by their tokens, so names, comments, layout and the order of the functions
// make no difference. What a sample shares with `course_code` is left out first. Returns the pairs
// that are worth a look, the closest first. Throws if sim_c is missing or fails.
//
// The slow step's answer is stored in `cache_folder`.
std::vector<ClosePair> find_close_pairs(const std::vector<CodeSample>& samples,
                                        const std::string& course_code, const Sandbox& sandbox,
                                        const std::string& cache_folder);

}  // namespace buddylab
