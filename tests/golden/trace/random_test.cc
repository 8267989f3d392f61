#include "golden/trace/random.h"
#include "golden/model/model.h"
#include "golden/trace/trace.h"
#include "support/rng.h"
#include "tests/catch.h"

namespace buddylab {
namespace {

TEST_CASE("a seed means the same traces everywhere") {
  Rng rng(0, "");
  CHECK(rng.next() == 0xE220A8397B1DCDAF);  // The published first value of SplitMix64.
  const auto trace_of = [](std::uint64_t seed) {
    Rng own(seed, "kind");
    return format_trace(random_trace({.reallocs = 20}, find_model("buddy"), own));
  };
  CHECK(trace_of(1) == trace_of(1));
  CHECK(trace_of(1) != trace_of(2));
}

}  // namespace
}  // namespace buddylab
