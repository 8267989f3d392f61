#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "golden/trace/shrink.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/engines/traces/explain/explainer.h"
#include "tools/engines/traces/explain/reproducer.h"
#include "tools/engines/traces/runner.h"

namespace buddylab {

// A call normally takes microseconds, so during shrinking a call counts as hung after this fraction
// of the usual time limit.
inline constexpr double kShrinkingTimeScale = 0.02;
// An info step after each call shows which call is to blame, but costs too much in a trace that is
// longer than this.
inline constexpr std::size_t kMostStepsWithEveryInfo = 150;
// A trace stays longer than this mostly if virtual_info is so slow that shrinking had to stop.
inline constexpr std::size_t kMostStepsOfExperimentWithEveryInfo = 20;

inline bool is_short(const Trace& calls) { return calls.steps.size() <= kMostStepsWithEveryInfo; }

inline Conditions with_time_scale(Conditions conditions, double time_scale) {
  conditions.time_scale = time_scale;
  return conditions;
}

// The search for the smallest trace that shows one failure.
class Explainer::Search {
 public:
  Search(Explainer& explainer, Conditions conditions, const std::set<std::string>& known_causes)
      : explainer_(explainer),
        conditions_(std::move(conditions)),
        known_causes_(known_causes),
        seconds_for_others_(explainer.program_.budget().seconds_left() / 3) {}

  // Returns the evidence of that trace, or nullopt if `calls` go right.
  std::optional<Evidence> from(const Trace& calls, bool hangs, bool stops_in_info);
  // If the search came upon a mistake that has been explained already, that explanation.
  const std::optional<Reproducer>& repeated() const { return repeated_; }

 private:
  std::optional<Evidence> observe(const Trace& calls);
  bool is_same(const Evidence& found) const;
  bool bisect();
  bool is_hindered_by_info();
  bool repeats_known_mistake();
  std::optional<ShrinkChoice> choose(const Candidates& candidates);
  bool reduce_realloc();

  Explainer& explainer_;
  Conditions conditions_;
  const std::set<std::string>& known_causes_;
  // A trace that hardly shrinks would take all of the budget, so this much of it is left alone.
  double seconds_for_others_;
  std::optional<Reproducer> repeated_;
  std::size_t next_look_ = SIZE_MAX;
  std::optional<Evidence> best_;
  bool every_info_ = true;
  Effort spent_ = 0;
};

}  // namespace buddylab
