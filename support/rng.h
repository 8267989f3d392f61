#pragma once

#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

namespace buddylab {

// A seeded random number generator (SplitMix64). The distributions of <random> give different
// numbers with different standard libraries, and a grade must be the same on every machine.
class Rng {
 public:
  // Different `purpose` strings give different sequences from the same seed.
  Rng(std::uint64_t seed, std::string_view purpose) : state_(seed) {
    for (const unsigned char c : purpose) state_ = next() ^ c;
  }

  std::uint64_t next() {
    std::uint64_t mixed = state_ += 0x9E3779B97F4A7C15;
    mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
    mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
    return mixed ^ (mixed >> 31);
  }
  // Returns a number from `least` to `most`, inclusive.
  std::uint64_t between(std::uint64_t least, std::uint64_t most) {
    return least + next() % (most - least + 1);
  }
  bool percent(unsigned chance) { return between(1, 100) <= chance; }

  template <class T>
  void shuffle(std::vector<T>& items) {
    for (std::size_t left = items.size(); left > 1; --left)
      std::swap(items[left - 1], items[between(0, left - 1)]);
  }

 private:
  std::uint64_t state_;
};

}  // namespace buddylab
