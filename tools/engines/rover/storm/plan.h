#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "tools/engines/rover/storm/campaign.h"
#include "tools/engines/rover/storm/script_runner.h"

namespace buddylab::storm {

// The names of the hazards, in the order of Hazard.
const std::vector<std::string>& hazard_names();

// The options of the `storm` command. An item of `flips` or `bursts` is one number, or several with
// commas between them.
struct CampaignRequest {
  std::vector<std::string> hazards;
  std::vector<std::string> flips;
  std::vector<std::string> bursts;
  std::optional<std::uint64_t> trials;

  std::optional<std::uint64_t> seed;
};

// Lists the campaigns to run. They cover every hazard, unless the request names some hazards or
// gives amounts for some. Throws InputError.
std::vector<Campaign> plan(const CampaignRequest& request);

// Runs the campaigns, and shows progress on standard error.
std::vector<CampaignResult> run_all(const std::vector<Campaign>& campaigns,
                                    const ScriptRunner& runner, unsigned jobs);

}  // namespace buddylab::storm
