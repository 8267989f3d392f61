#pragma once

#include <string_view>
#include <vector>

#include "allocator/variant.h"
#include "golden/replay/variants.h"
#include "tests/catch.h"

// These run the rest of a test case once for each variant, or for each that follows the buddy
// rules.
#define FOR_EACH_VARIANT(variant)                           \
  const Variant variant = GENERATE(from_range(variants())); \
  INFO((variant).name)

#define FOR_EACH_BUDDY_VARIANT(variant)                                      \
  const Variant variant = GENERATE(from_range(variants_following("buddy"))); \
  INFO((variant).name)

namespace buddylab::testing {

inline std::vector<Variant> variants_following(std::string_view rules) {
  std::vector<Variant> matching;
  for (const Variant& variant : variants()) {
    if (variant.rules == rules) matching.push_back(variant);
  }
  return matching;
}

}  // namespace buddylab::testing
