#include "tools/grader/check_spec.h"

namespace buddylab {

void Plan::order_groups(const std::vector<std::string>& order) {
  std::ranges::stable_sort(checks, {}, [&](const CheckSpec& check) {
    const bool is_listed = std::ranges::count(order, check.group) > 0;
    return std::pair(std::ranges::find(order, is_listed ? check.group : "") - order.begin(),
                     check.group);
  });
}

std::vector<std::string> Plan::names() const {
  std::vector<std::string> all(checks.size());
  std::ranges::transform(checks, all.begin(), &CheckSpec::name);
  return all;
}

const CheckRun* Grading::find(std::string_view name) const {
  const auto found = std::ranges::find(finished, name, &CheckRun::name);
  return found == finished.end() ? nullptr : *found;
}

}  // namespace buddylab
