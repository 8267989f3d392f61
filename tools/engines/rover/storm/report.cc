#include "tools/engines/rover/storm/report.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "support/text/text.h"
#include "tools/engines/rover/storm/judge.h"
#include "tools/engines/rover/storm/plan.h"

namespace buddylab::storm {
namespace {

std::string label(const Campaign& campaign) {
  if (campaign.hazard == Hazard::kFlips) return counted(campaign.amount, "flip");
  if (campaign.hazard == Hazard::kBurst) return fmt::format("{}-byte burst", campaign.amount);
  if (campaign.hazard == Hazard::kWipe) return counted(campaign.amount, "wiped page");
  if (campaign.hazard == Hazard::kStuck) return counted(campaign.amount, "stuck page");
  return campaign.hazard == Hazard::kTear ? "torn write" : "power cut";
}

// Draws the share of each severity as a bar of fixed width. A severity that occurred at all gets at
// least one character, and the commonest one absorbs the rounding.
std::string bar(const CampaignResult& result) {
  constexpr std::size_t kWidth = 25;
  std::string marks;
  for (std::size_t severity = result.counts.size(); severity-- > 0;) {
    const std::size_t share = result.counts[severity] * kWidth / result.campaign.trials;
    if (result.counts[severity] != 0)
      marks.insert(0, std::max<std::size_t>(share, 1), "#.WC"[severity]);
  }
  const auto commonest =
      static_cast<std::size_t>(std::ranges::max_element(result.counts) - result.counts.begin());
  const std::size_t at = marks.find("#.WC"[commonest]);
  return marks.size() > kWidth ? marks.erase(at, marks.size() - kWidth)
                               : marks.insert(at, kWidth - marks.size(), marks[at]);
}

}  // namespace

std::string as_text(const std::vector<CampaignResult>& results) {
  constexpr const char* kRow = "{:<16} {:>7} {:>7} {:>6} {:>7} {:>8}  {}\n";
  std::string text =
      fmt::format(kRow, "hazard", "intact", "refused", "wrong", "crashed", "survival", "");
  text.erase(text.size() - 3, 2);
  std::string faults;
  for (const CampaignResult& result : results) {
    // Rounded down, so that 100% means every trial.
    const std::size_t survival = result[Severity::kIntact] * 10'000 / result.campaign.trials;
    text += fmt::format(kRow, label(result.campaign), result[Severity::kIntact],
                        result[Severity::kRefused], result[Severity::kWrong],
                        result[Severity::kCrashed],
                        fmt::format("{}.{:02}%", survival / 100, survival % 100), bar(result));
    if (result.has_fault())
      faults += fmt::format("  {}, {}\n", label(result.campaign), printable(*result.first_fault));
  }
  text += "\n# all data intact   . something refused   W silently wrong   C crashed or hung\n";
  return faults.empty() ? text : text + "\nThe first fault of each campaign:\n" + faults;
}

std::string as_json(const std::vector<CampaignResult>& results) {
  nlohmann::ordered_json campaigns = nlohmann::ordered_json::array();
  for (const CampaignResult& result : results) {
    const Campaign& campaign = result.campaign;
    campaigns.push_back({{"hazard", hazard_names()[static_cast<std::size_t>(campaign.hazard)]},
                         {"amount", campaign.amount},
                         {"seed", campaign.seed},
                         {"trials", campaign.trials},
                         {"intact", result[Severity::kIntact]},
                         {"refused", result[Severity::kRefused]},
                         {"wrong", result[Severity::kWrong]},
                         {"crashed", result[Severity::kCrashed]},
                         {"first_fault", printable(result.first_fault.value_or(""))}});
  }
  return nlohmann::ordered_json{{"schema", 1}, {"campaigns", campaigns}}.dump(2) + "\n";
}

}  // namespace buddylab::storm
