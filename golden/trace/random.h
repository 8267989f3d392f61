#pragma once

#include <string_view>

#include "golden/model/model.h"
#include "golden/trace/trace.h"
#include "support/rng.h"

namespace buddylab {

// One kind of random trace. Each is a check, and each adds one difficulty, so that one fault does
// not fail them all.
struct RandomKind {
  struct Range {
    unsigned least;
    unsigned most;
  };

  std::string_view name;
  std::string_view description;
  Range min_size = {2, 6};
  Range depth = {4, 9};  // initial_size - min_size.
  unsigned steps = 120;
  // The chance in percent that a step is each of these. The rest are mallocs.
  unsigned frees = 35;
  unsigned reallocs = 0;
  unsigned bad_frees = 0;
  unsigned limits = 0;
  unsigned largest_share = 2;  // A request is at most 1 / 2^this of the arena.
};

// It never reallocates a pointer that is not live, whatever sbrk refuses, since a course may switch
// that rule off.
Trace random_trace(const RandomKind& kind, ModelFactory make_model, Rng& rng);

}  // namespace buddylab
