#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "tools/storm/campaign.h"
#include "tools/storm/script_runner.h"

namespace buddylab::storm {

// The names of the hazards, in the order of Hazard.
const std::vector<std::string>& hazard_names();

// What the user asked for. Each list holds values, or several with commas between.
struct CampaignRequest {
  std::vector<std::string> hazards;
  std::vector<std::string> flips;
  std::vector<std::string> bursts;
  std::optional<std::uint64_t> trials;

  std::optional<std::uint64_t> seed;
};

// Every hazard, unless the request names some or gives amounts for some. Throws InputError.
std::vector<Campaign> plan(const CampaignRequest& request);

// Runs them, and shows progress on standard error.
std::vector<CampaignResult> run_all(const std::vector<Campaign>& campaigns,
                                    const ScriptRunner& runner, unsigned jobs);

}  // namespace buddylab::storm
