#include "tools/engines/rover/storm/plan.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <sstream>

#include "support/error.h"
#include "support/progress.h"
#include "support/text/text.h"
#include "tools/engines/rover/storm/stores.h"

namespace buddylab::storm {
namespace {

std::vector<std::size_t> amounts(const std::vector<std::string>& lists, const char* option,
                                 std::size_t most) {
  std::vector<std::size_t> all;
  std::istringstream items(lists.empty() ? "" : join(lists, ",") + ",");
  for (std::string item; std::getline(items, item, ',');) {
    const std::string_view text = trim(item);
    const auto [end, error] = std::from_chars(text.begin(), text.end(), all.emplace_back());
    if (error != std::errc() || end != text.end() || all.back() > most) {
      throw InputError(
          fmt::format("{}: \"{}\" is not a whole number from 0 to {}", option, text, most));
    }
  }
  return all;
}

}  // namespace

const std::vector<std::string>& hazard_names() {
  static const std::vector<std::string> names = {"flips", "burst", "tear", "cut", "wipe", "stuck"};
  return names;
}

std::vector<Campaign> plan(const CampaignRequest& request) {
  constexpr std::uint64_t kMostTrials = 1'000'000'000;
  if (request.trials == 0U || request.trials > kMostTrials) {
    throw InputError(fmt::format("--trials: choose from 1 to {}", kMostTrials));
  }
  const bool everything =
      request.hazards.empty() && request.flips.empty() && request.bursts.empty();
  std::vector<Campaign> campaigns;
  const auto add = [&](Hazard hazard, std::vector<std::size_t> chosen,
                       const std::vector<std::size_t>& usual) {
    const bool is_named =
        std::ranges::count(request.hazards, hazard_names()[static_cast<std::size_t>(hazard)]) > 0;
    if (hazard == Hazard::kCut && !kCanWatchStores) {
      if (is_named)
        throw InputError("--hazard cut: stepping over stores needs an x86-64 processor");
      return;
    }
    if (chosen.empty() && (everything || is_named)) chosen = usual;
    // Stepping over stores is slow.
    const std::size_t trials = request.trials.value_or(hazard == Hazard::kCut ? 200 : 2000);
    for (const std::size_t amount : chosen) {
      campaigns.push_back({hazard, amount, trials, request.seed.value_or(1)});
    }
  };
  add(Hazard::kFlips, amounts(request.flips, "--flips", 8 * kCampaignHeap),
      {1, 8, 64, 256, 512, 1024, 4096});
  add(Hazard::kBurst, amounts(request.bursts, "--burst", kCampaignHeap), {2, 16, 256});
  add(Hazard::kTear, {}, {1});
  add(Hazard::kCut, {}, {1});
  add(Hazard::kWipe, {}, {1, 2});
  add(Hazard::kStuck, {}, {1, 2});
  return campaigns;
}

std::vector<CampaignResult> run_all(const std::vector<Campaign>& campaigns,
                                    const ScriptRunner& runner, unsigned jobs) {
  Progress show("trials");
  std::size_t done = 0;
  std::size_t total = 0;
  for (const Campaign& campaign : campaigns) total += campaign.trials;
  const auto progress = [&] { show(++done, total); };

  std::vector<CampaignResult> results;
  results.reserve(campaigns.size());
  for (const Campaign& campaign : campaigns)
    results.push_back(run_campaign(campaign, runner, jobs, progress));
  return results;
}

}  // namespace buddylab::storm
