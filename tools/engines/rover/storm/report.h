#pragma once

#include <string>
#include <vector>

#include "tools/engines/rover/storm/campaign.h"

namespace buddylab::storm {

// A table with a bar for each campaign, and the first fault of each.
std::string as_text(const std::vector<CampaignResult>& results);
std::string as_json(const std::vector<CampaignResult>& results);

}  // namespace buddylab::storm
