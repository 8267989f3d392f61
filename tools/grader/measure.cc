#include "tools/grader/measure.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <utility>

namespace buddylab {

Outcome measure(const Grading& grading, const MeasureScale& scale, Outcome run,
                const std::function<Reading()>& read) {
  if (!run.has_passed()) return run;
  for (const std::string name :
       {"rules/allocation", "rules/system-memory", "rules/files", "rules/system"}) {
    const CheckRun* const rule = grading.find(name);
    if (rule == nullptr || rule->outcome.has_passed()) continue;
    Outcome outcome =
        Outcome::blocked("It cannot be measured while memory may be kept elsewhere.", {name});
    outcome.doubt = "The measures earn nothing because " + name +
                    " fails. That rule goes by the code, whether or not it ever runs.";
    outcome.record = std::move(run.record);
    return outcome;
  }
  Reading reading = read();
  const Thresholds& thresholds = scale.thresholds;
  const double share =
      scale.goes_by_doublings
          ? std::log(std::max(reading.value, 1.0) / thresholds.none_at) /
                std::log(thresholds.full_at / thresholds.none_at)
          : (reading.value - thresholds.none_at) / (thresholds.full_at - thresholds.none_at);
  // Rounded, so that the last bit of a logarithm cannot change a mark.
  run.credit = std::clamp(std::floor(1000 * share + 0.5) / 1000, 0.0, 1.0);
  run.observed = reading.explanation.observed;
  if (run.credit < 1) run.failure = std::make_shared<Failure>(std::move(reading.explanation));
  if (!scale.figure.name.empty())
    run.figure.emplace(scale.figure).value = reading.value * (scale.goes_by_doublings ? 1 : 100);
  return run;
}

}  // namespace buddylab
