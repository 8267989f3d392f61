#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "golden/model/model.h"
#include "golden/trace/builder.h"
#include "golden/trace/trace.h"
#include "support/rng.h"

namespace buddylab {

// A kind of random trace for the exact judge. Each adds one difficulty.
struct PlacementKind {
  enum class Sizes { kOrdinary, kTiny, kCloseFits };

  std::string_view name;
  std::string_view description;
  Sizes sizes = Sizes::kOrdinary;
  unsigned frees = 45;  // The chance in percent that a step is a free.
};

inline constexpr PlacementKind kPlacementKinds[] = {
    {"mallocs", "Random allocations.", PlacementKind::Sizes::kOrdinary, 0},
    {"frees", "Random allocations and frees."},
    {"tiny", "Random calls, with requests too small to hold a free header.",
     PlacementKind::Sizes::kTiny},
    {"close-fits", "Random calls, with requests that leave little or nothing of a hole.",
     PlacementKind::Sizes::kCloseFits}};

// A trace in which every request succeeds. That depends on the sizes of the student's headers,
// which are in `model`.
Trace placement_trace(const PlacementKind& kind, ModelFactory model, Geometry geometry,
                      unsigned steps, Rng& rng);

}  // namespace buddylab
