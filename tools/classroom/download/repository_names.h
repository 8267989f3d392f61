#pragma once

#include <set>
#include <string>
#include <vector>

namespace buddylab {

// The id of each repository's student: its name, without the start or the end that the names share,
// such as "lab3-". A login may have hyphens of its own, so where there are several places to cut,
// that is taken which gives the most of `known_ids`.
std::vector<std::string> ids_of_repositories(const std::vector<std::string>& names,
                                             const std::set<std::string>& known_ids);

}  // namespace buddylab
