#pragma once

#include <string>
#include <vector>

#include "tools/storm/campaign.h"

namespace buddylab::storm {

// A table with a bar for each campaign, and the first fault of each.
std::string as_text(const std::vector<Tally>& tallies);
std::string as_json(const std::vector<Tally>& tallies);

}  // namespace buddylab::storm
