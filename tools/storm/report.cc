#include "tools/storm/report.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "golden/text.h"
#include "tools/storm/plan.h"

namespace buddylab::storm {
namespace {

std::string label(const Campaign& campaign) {
  if (campaign.hazard == Hazard::kFlips) return counted(campaign.amount, "flip");
  if (campaign.hazard == Hazard::kBurst) return fmt::format("{}-byte burst", campaign.amount);
  return campaign.hazard == Hazard::kTear ? "torn write" : "power cut";
}

// Any fate that occurred at all gets a mark.
std::string bar(const Tally& tally) {
  constexpr std::size_t kWidth = 25;
  std::string marks;
  for (std::size_t fate = tally.counts.size(); fate-- > 0;) {
    const std::size_t share = tally.counts[fate] * kWidth / tally.campaign.trials;
    if (tally.counts[fate] != 0) marks.insert(0, std::max<std::size_t>(share, 1), "#.WC"[fate]);
  }
  const auto commonest =
      static_cast<std::size_t>(std::ranges::max_element(tally.counts) - tally.counts.begin());
  const std::size_t at = marks.find("#.WC"[commonest]);
  return marks.size() > kWidth ? marks.erase(at, marks.size() - kWidth)
                               : marks.insert(at, kWidth - marks.size(), marks[at]);
}

}  // namespace

std::string as_text(const std::vector<Tally>& tallies) {
  constexpr const char* kRow = "{:<16} {:>7} {:>7} {:>6} {:>7} {:>8}  {}\n";
  std::string text =
      fmt::format(kRow, "hazard", "intact", "refused", "wrong", "crashed", "survival", "");
  text.erase(text.size() - 3, 2);
  std::string faults;
  for (const Tally& tally : tallies) {
    // Rounded down, so that 100% means every trial.
    const std::size_t survival = tally[Fate::kIntact] * 10'000 / tally.campaign.trials;
    text += fmt::format(kRow, label(tally.campaign), tally[Fate::kIntact], tally[Fate::kRefused],
                        tally[Fate::kWrong], tally[Fate::kCrashed],
                        fmt::format("{}.{:02}%", survival / 100, survival % 100), bar(tally));
    if (tally.has_fault())
      faults += fmt::format("  {}, {}\n", label(tally.campaign), printable(tally.example));
  }
  text += "\n# all data intact   . something refused   W silently wrong   C crashed or hung\n";
  return faults.empty() ? text : text + "\nThe first fault of each campaign:\n" + faults;
}

std::string as_json(const std::vector<Tally>& tallies) {
  nlohmann::ordered_json campaigns = nlohmann::ordered_json::array();
  for (const Tally& tally : tallies) {
    const Campaign& campaign = tally.campaign;
    campaigns.push_back({{"hazard", hazard_names()[static_cast<std::size_t>(campaign.hazard)]},
                         {"amount", campaign.amount},
                         {"seed", campaign.seed},
                         {"trials", campaign.trials},
                         {"intact", tally[Fate::kIntact]},
                         {"refused", tally[Fate::kRefused]},
                         {"wrong", tally[Fate::kWrong]},
                         {"crashed", tally[Fate::kCrashed]},
                         {"first_fault", printable(tally.example)}});
  }
  return nlohmann::ordered_json{{"schema", 1}, {"campaigns", campaigns}}.dump(2) + "\n";
}

}  // namespace buddylab::storm
