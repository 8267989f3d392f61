#pragma once

#include "golden/model.h"

namespace buddylab {

enum class FitPolicy : std::uint8_t { kFirst, kNext, kBest, kWorst };

// A heap that starts out as `blocks`, kept as a plain list: every operation takes O(blocks).
std::unique_ptr<Model> make_fit_model(FitPolicy policy, std::vector<Block> blocks,
                                      std::uint64_t alignment);

// The ModelFactory of a policy. A header of eight bytes cannot be asked to serve a larger arena.
template <FitPolicy policy>
std::unique_ptr<Model> make_fit_model(unsigned initial_size, unsigned min_size) {
  if (min_size > initial_size || initial_size > 39) return nullptr;
  return make_fit_model(policy, {{0, std::uint64_t{1} << initial_size, false}},
                        std::uint64_t{1} << min_size);
}

}  // namespace buddylab
