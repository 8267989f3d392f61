#pragma once

#include <string_view>

#include "golden/model/model.h"
#include "golden/trace/trace.h"
#include "support/rng.h"

namespace buddylab {

// The settings for one kind of random trace. Each kind is graded as a separate check and adds just
// one difficulty, so that a single mistake does not fail them all.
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
  unsigned largest_request_shift =
      2;  // Sizes are drawn up to about 1 / 2^largest_request_shift of the arena.

  // One trace of such a kind is enough.
  bool is_long() const { return steps > 1000; }
};

// Generates a trace of that kind. It makes no edge call, except for the bad frees that the kind
// asks for. A kind with limits needs an arena with room for all of its requests at once: sbrk's
// refusals change where blocks go, and a request that then failed would leave a later call a NULL
// pointer.
Trace random_trace(const RandomKind& kind, ModelFactory make_model, Rng& rng);

}  // namespace buddylab
