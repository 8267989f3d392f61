#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <unordered_set>
#include <vector>

#include "support/files/files.h"
#include "tools/classroom/similarity/fingerprints.h"

namespace buddylab {

struct CodeSample {
  // Two samples are a pair only if at least one is a student's.
  enum class Origin { kStudent, kEarlierStudent, kModel };

  Origin origin;
  std::string name;
  Files code;
  std::string team;  // Two samples of one team are not a pair. Empty for work that is not a team's.
};

struct ClosePair {
  std::size_t first;  // Indices of the samples. The first is a student's.
  std::size_t second;
  int percent;  // How much of the shorter's own code is also in the longer.
};

// Samples that are joined by close pairs. It has only as many pairs as it takes to join them, the
// closest first.
struct Ring {
  std::vector<std::size_t> members;
  std::vector<ClosePair> pairs;
};

struct ComparedCode {
  std::vector<Ring> rings;             // The closest first.
  std::vector<std::size_t> too_plain;  // Students with too little code of their own to compare.
  std::unordered_set<Fingerprint> discounted;
};

// Finds the samples that share much code of their own. Code is nobody's own if it is in `given`, or
// if much of the class, or of earlier classes, has it too. The students' samples must come first.
ComparedCode compare_code(const std::vector<CodeSample>& samples, const Files& given,
                          const std::function<void(std::size_t done, std::size_t total)>& progress);

}  // namespace buddylab
