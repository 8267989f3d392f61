#pragma once

#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

#include "support/files/files.h"
#include "tools/classroom/similarity/fingerprints.h"

namespace buddylab {

struct LineRange {
  std::string file;
  unsigned first;  // Counted from 1.
  unsigned last;
};

// The stretches that two samples share, the longest first. None starts with a run that is
// `discounted`.
std::vector<std::pair<LineRange, LineRange>> shared_stretches(
    const Files& one, const Files& other, const std::unordered_set<Fingerprint>& discounted);

}  // namespace buddylab
