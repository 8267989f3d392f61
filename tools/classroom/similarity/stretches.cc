#include "tools/classroom/similarity/stretches.h"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <unordered_map>

namespace buddylab {

std::vector<std::pair<LineRange, LineRange>> shared_stretches(
    const Files& one, const Files& other, const std::unordered_set<Fingerprint>& discounted) {
  const std::vector<CodeToken> left = tokens_to_compare(one);
  const std::vector<CodeToken> right = tokens_to_compare(other);
  std::unordered_map<Fingerprint, std::size_t> starts_on_right;
  std::size_t start = 0;
  for (const Fingerprint hash : hashes_of_runs(right)) starts_on_right.try_emplace(hash, start++);

  std::vector<std::pair<LineRange, LineRange>> stretches;
  const std::vector<Fingerprint> hashes = hashes_of_runs(left);
  for (std::size_t i = 0; i < hashes.size(); ++i) {
    const auto match = starts_on_right.find(hashes[i]);
    if (match == starts_on_right.end() || discounted.contains(hashes[i])) continue;
    const std::size_t j = match->second;
    std::size_t length = 1;
    while (i + length < left.size() && j + length < right.size() &&
           left[i + length].kind == right[j + length].kind &&
           left[i + length].file == left[i].file && right[j + length].file == right[j].file)
      ++length;
    stretches.push_back({{*left[i].file, left[i].line, left[i + length - 1].line},
                         {*right[j].file, right[j].line, right[j + length - 1].line}});
    i += length - 1;
  }
  std::ranges::stable_sort(stretches, std::greater(),
                           [](const auto& each) { return each.first.last - each.first.first; });
  return stretches;
}

}  // namespace buddylab
