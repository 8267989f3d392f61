#include "allocator/sparse_set.h"
#include "tests/catch.h"

#include <cstdint>
#include <functional>
#include <random>
#include <set>
#include <vector>

namespace buddylab {
namespace {

TEST_CASE("a sparse set on junk agrees with std::set") {
  const std::uint64_t last = GENERATE(0, 63, 64, 4095, 4096, 300'000);
  std::vector<std::uint64_t> storage(SparseSet::bytes(last) / 8, UINT64_MAX);
  SparseSet set(storage.data(), last);
  set.clear();
  std::set<std::uint64_t, std::greater<>> plain;
  std::mt19937_64 random(last);
  for (int step = 0; step < 500; ++step) {
    const std::uint64_t value = step == 0 ? last : random() % (last + 1);
    const auto below = plain.lower_bound(value);
    REQUIRE(set.floor(value) == (below == plain.end() ? SparseSet::kNone : *below));
    REQUIRE(set.contains(value) == plain.contains(value));
    if (below != plain.end() && random() % 2 == 0) {
      set.erase(*below);
      plain.erase(below);
    } else {
      set.insert(value);
      plain.insert(value);
    }
  }
}

}  // namespace
}  // namespace buddylab
