#include "tools/grader/findings/grouping.h"

#include <map>
#include <string>
#include <tuple>
#include <utility>

#include "tools/grader/findings/cause.h"

namespace buddylab {
namespace {

const Cause& cause_of(const FailedCheck& failed) { return failed.failure->explanation.cause; }

// The first failure of the broadest mistake that explains this one, or nullptr.
const FailedCheck* broader_than(const FailedCheck& failed, std::span<const FailedCheck> all) {
  for (const std::string& id : cause_of(failed).follows_from) {
    for (const FailedCheck& other : all) {
      if (id != cause_of(failed).id && cause_of(other).id == id &&
          other.disclosure <= failed.disclosure)
        return &other;
    }
  }
  return nullptr;
}

// Follows the failures that explain one another, to the one that stands by itself.
const FailedCheck& root_of(const FailedCheck& failed, std::span<const FailedCheck> all) {
  const FailedCheck* root = &failed;
  // The bound is for causes that each follow from the other.
  for (std::size_t hops = 0; hops < all.size(); ++hops) {
    const FailedCheck* next = repeated_by(*root, all);
    if (next == nullptr) next = broader_than(*root, all);
    if (next == nullptr) break;
    root = next;
  }
  return *root;
}

// Init, a call to set up, one to do harm, and the last.
constexpr std::size_t kFewestCallsToGoAstray = 4;

// Once the bookkeeping is spoilt, whichever call next walks it crashes in the same function.
bool is_one_mistake(const FailedCheck& one, const FailedCheck& other) {
  const auto crash_of = [](const FailedCheck& each) {
    const bool has_gone_astray =
        cause_of(each).is_symptom && each.failure->calls >= kFewestCallsToGoAstray;
    return has_gone_astray ? each.failure->crashed_in : "";
  };
  const std::string& edit = one.failure->mended_at;
  const std::optional<Trail>& trail = one.failure->trail;
  return (!edit.empty() && edit == other.failure->mended_at) ||
         (one.failure->unwritten && one.failure->unwritten == other.failure->unwritten) ||
         (trail && other.failure->trail && trail->place == other.failure->trail->place) ||
         (!crash_of(one).empty() && crash_of(one) == crash_of(other));
}

std::string mistake_of(const FailedCheck& root) {
  const bool is_told_by_place =
      cause_of(root).is_symptom && root.failure->calls < kFewestCallsToGoAstray;
  return cause_of(root).id + "\n" + (is_told_by_place ? root.failure->place : "");
}

}  // namespace

const FailedCheck* repeated_by(const FailedCheck& failed, std::span<const FailedCheck> all) {
  const auto speaks_for_all = [](const FailedCheck& each) {
    return each.failure->is_ordinary && cause_of(each).is_symptom;
  };
  const auto rank = [&](const FailedCheck& each) {
    return std::tuple(!each.is_explained, each.disclosure, !speaks_for_all(each),
                      cause_of(each).is_symptom, each.failure->calls, &each);
  };
  const auto is_alike = [&](const FailedCheck& other) {
    const bool is_unnamed_edge =
        failed.is_explained && cause_of(failed).is_symptom && !failed.failure->is_ordinary;
    return other.failure->symptom == failed.failure->symptom ||
           (is_unnamed_edge && !cause_of(other).is_symptom);
  };
  const FailedCheck* best = &failed;
  for (const FailedCheck& other : all) {
    if (other.is_explained && !other.failure->place.empty() &&
        other.failure->place == failed.failure->place && other.disclosure <= failed.disclosure &&
        (speaks_for_all(other) || is_alike(other)) && rank(other) < rank(*best))
      best = &other;
  }
  return best == &failed ? nullptr : best;
}

std::vector<std::size_t> choose_examples(std::span<const FailedCheck> all) {
  std::vector<const FailedCheck*> roots;
  std::map<std::tuple<std::string, std::string, Disclosure>, double> cost_of_symptom;
  const auto cost = [&](const FailedCheck& root, Disclosure disclosure) -> double& {
    return cost_of_symptom[{mistake_of(root), root.failure->symptom, disclosure}];
  };
  for (const FailedCheck& failed : all)
    cost(*roots.emplace_back(&root_of(failed, all)), failed.disclosure) += failed.marks_lost;
  const auto rank = [&](const FailedCheck& root) {
    return std::tuple(root.disclosure, !root.is_explained, -cost(root, root.disclosure),
                      root.failure->calls, -root.marks_lost);
  };
  std::map<std::string, const FailedCheck*> best;
  for (const FailedCheck* const root : roots) {
    const FailedCheck*& example = best[mistake_of(*root)];
    if (example == nullptr || rank(*root) < rank(*example)) example = root;
  }
  std::vector<std::size_t> examples;
  examples.reserve(roots.size());
  for (const FailedCheck* const root : roots)
    examples.push_back(best.at(mistake_of(*root)) - all.data());
  return examples;
}

void join_alike(std::span<const FailedCheck> all, std::vector<std::size_t>& example_of) {
  std::map<std::size_t, double> cost;  // By example.
  for (std::size_t i = 0; i < all.size(); ++i) cost[example_of[i]] += all[i].marks_lost;
  for (std::size_t& example : example_of) {
    for (const auto& [other, marks] : cost) {
      if (is_one_mistake(all[other], all[example]) &&
          all[other].disclosure == all[example].disclosure &&
          std::pair(marks, example) > std::pair(cost.at(example), other))
        example = other;
    }
  }
}

}  // namespace buddylab
