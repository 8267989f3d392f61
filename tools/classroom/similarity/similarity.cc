// The steps, none of which compares every sample with every other:
//   1. Each sample gets its fingerprints, less those of the given code.
//   2. Samples that are nearly the same throughout form a family, and its first stands for it.
//      Otherwise a ring of copies would make its own code look common.
//   3. A fingerprint that many families have is discounted. It is the textbook's, or the lecture's.
//   4. An index of the remaining fingerprints gives the families that share any, and how many.
#include "tools/classroom/similarity/similarity.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <numeric>
#include <span>
#include <tuple>
#include <unordered_map>
#include <utility>

namespace buddylab {
namespace {

using Origin = CodeSample::Origin;
using Prints = std::vector<Fingerprint>;

constexpr int kLeastPercent = 40;         // Real work that was written apart reaches about 25.
constexpr std::size_t kLeastShared = 75;  // These are about 200 tokens.

std::size_t count_shared(const Prints& one, const Prints& other) {
  Prints both;
  std::ranges::set_intersection(one, other, std::back_inserter(both));
  return both.size();
}

int percent_of_shorter(std::size_t shared, const Prints& one, const Prints& other) {
  return static_cast<int>(100 * shared / std::min(one.size(), other.size()));
}

// Finds, among the samples that have been added, those that share fingerprints with a new one.
class FingerprintIndex {
 public:
  explicit FingerprintIndex(std::size_t samples) : counts_(samples) {}

  void add(std::size_t sample, std::span<const Fingerprint> prints) {
    for (const Fingerprint print : prints) holders_[print].push_back(sample);
  }

  // Each such sample, after the number that it shares.
  std::vector<std::pair<std::size_t, std::size_t>> sharers(std::span<const Fingerprint> prints) {
    std::vector<std::pair<std::size_t, std::size_t>> found;
    for (const Fingerprint print : prints) {
      const auto holders = holders_.find(print);
      if (holders == holders_.end()) continue;
      for (const std::uint32_t sample : holders->second) {
        if (counts_[sample]++ == 0) found.emplace_back(0, sample);
      }
    }
    for (auto& [count, sample] : found) count = std::exchange(counts_[sample], 0);
    return found;
  }

 private:
  std::unordered_map<Fingerprint, std::vector<std::uint32_t>> holders_;
  std::vector<std::uint32_t> counts_;
};

// The members of each family. The least fingerprints of a sample are a random choice of them, and
// so are enough to find the family that it is most like.
std::vector<std::vector<std::size_t>> find_families(const std::vector<Prints>& prints) {
  constexpr std::size_t kSketch = 32;
  std::vector<std::vector<std::size_t>> families;
  FingerprintIndex index(prints.size());
  for (std::size_t i = 0; i < prints.size(); ++i) {
    if (prints[i].size() < kLeastShared) continue;
    const std::span sketch = std::span(prints[i]).first(kSketch);
    if (const auto sharers = index.sharers(sketch); !sharers.empty()) {
      std::vector<std::size_t>& family = families[std::ranges::max(sharers).second];
      const Prints& first = prints[family[0]];
      if (4 * count_shared(prints[i], first) >= 3 * std::max(prints[i].size(), first.size())) {
        family.push_back(i);
        continue;
      }
    }
    index.add(families.size(), sketch);
    families.push_back({i});
  }
  return families;
}

// Those that a tenth of the families have, or in a very small or large class, 3 or 50.
std::unordered_set<Fingerprint> common_fingerprints(const std::vector<const Prints*>& families) {
  const std::size_t many = std::clamp<std::size_t>(families.size() / 10, 3, 50);
  std::unordered_map<Fingerprint, std::size_t> counts;
  std::unordered_set<Fingerprint> common;
  for (const Prints* const prints : families) {
    for (const Fingerprint print : *prints) {
      if (++counts[print] == many) common.insert(print);
    }
  }
  return common;
}

// Joins the samples by the closest pairs first, and skips a pair whose two are joined already.
std::vector<Ring> join_into_rings(std::vector<ClosePair> pairs, std::size_t samples) {
  std::ranges::sort(pairs, {}, [](const ClosePair& pair) {
    return std::tuple(-pair.percent, pair.second, pair.first);
  });
  std::vector<std::size_t> parents(samples);
  std::iota(parents.begin(), parents.end(), 0);
  const auto root_of = [&](std::size_t sample) {
    while (parents[sample] != sample) sample = parents[sample] = parents[parents[sample]];
    return sample;
  };
  std::vector<ClosePair> joining;
  for (const ClosePair& pair : pairs) {
    if (root_of(pair.first) == root_of(pair.second)) continue;
    parents[root_of(pair.second)] = root_of(pair.first);
    joining.push_back(pair);
  }
  std::vector<Ring> rings;
  std::map<std::size_t, std::size_t> ring_of_root;
  for (const ClosePair& pair : joining) {
    const auto [ring, is_new] = ring_of_root.try_emplace(root_of(pair.first), rings.size());
    if (is_new) rings.emplace_back();
    rings[ring->second].pairs.push_back(pair);
  }
  for (std::size_t i = 0; i < samples; ++i) {
    if (const auto ring = ring_of_root.find(root_of(i)); ring != ring_of_root.end())
      rings[ring->second].members.push_back(i);
  }
  return rings;
}

}  // namespace

ComparedCode compare_code(
    const std::vector<CodeSample>& samples, const Files& given,
    const std::function<void(std::size_t done, std::size_t total)>& progress) {
  ComparedCode comparison;
  const Prints given_runs = hashes_of_runs(tokens_to_compare(given));
  std::unordered_set<Fingerprint>& discounted = comparison.discounted;
  discounted.insert(given_runs.begin(), given_runs.end());
  const auto is_discounted = [&](Fingerprint print) { return discounted.contains(print); };
  std::vector<Prints> prints;
  for (const CodeSample& sample : samples) {
    std::erase_if(prints.emplace_back(fingerprints_of(sample.code)), is_discounted);
    progress(prints.size(), samples.size());
  }

  const std::vector<std::vector<std::size_t>> families = find_families(prints);
  std::vector<const Prints*> of_classes;
  for (const std::vector<std::size_t>& family : families) {
    if (samples[family[0]].origin != Origin::kModel) of_classes.push_back(&prints[family[0]]);
  }
  discounted.merge(common_fingerprints(of_classes));
  for (std::size_t i = 0; i < samples.size(); ++i) {
    std::erase_if(prints[i], is_discounted);
    if (prints[i].size() < kLeastShared && samples[i].origin == Origin::kStudent)
      comparison.too_plain.push_back(i);
  }

  std::vector<ClosePair> pairs;
  const auto consider = [&](std::size_t first, std::size_t second, std::size_t shared) {
    const std::string& team = samples[first].team;
    if (shared < kLeastShared || samples[first].origin != Origin::kStudent ||
        (!team.empty() && team == samples[second].team))
      return;
    const int percent = percent_of_shorter(shared, prints[first], prints[second]);
    if (percent >= kLeastPercent) pairs.push_back({first, second, percent});
  };
  FingerprintIndex index(samples.size());
  for (const std::vector<std::size_t>& family : families) {
    const std::size_t first = family[0];
    for (const std::size_t member : std::span(family).subspan(1))
      consider(first, member, count_shared(prints[first], prints[member]));
    for (const auto& [shared, other] : index.sharers(prints[first])) consider(other, first, shared);
    index.add(first, prints[first]);
  }
  comparison.rings = join_into_rings(std::move(pairs), samples.size());
  return comparison;
}

}  // namespace buddylab
