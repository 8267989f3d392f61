#include "tools/classroom/download/repository_names.h"

#include <algorithm>
#include <cstddef>
#include <tuple>

#include "support/text/text.h"

namespace buddylab {
namespace {

std::string without_ends(std::string name, const std::string& start, const std::string& end) {
  if (name.size() > start.size() && name.starts_with(start)) name.erase(0, start.size());
  if (name.size() > end.size() && name.ends_with(end)) name.resize(name.size() - end.size());
  return name;
}

}  // namespace

std::vector<std::string> ids_of_repositories(const std::vector<std::string>& names,
                                             const std::set<std::string>& known_ids) {
  if (names.empty()) return {};
  std::set<std::string> known;
  for (const std::string& id : known_ids) known.insert(lower(id));
  // A stray repository, such as the template, need not share what the others do.
  const auto is_shared = [&](const auto& has_it) {
    return 5 * static_cast<std::size_t>(std::ranges::count_if(names, has_it)) >= 4 * names.size();
  };
  const std::string& typical = names[names.size() / 2];
  std::vector<std::string> starts = {""};
  std::vector<std::string> ends = {""};
  for (std::size_t i = 1; i + 1 < typical.size(); ++i) {
    if (typical[i] != '-' && typical[i] != '_') continue;
    const std::string start = typical.substr(0, i + 1);
    const std::string end = typical.substr(i);
    // "group-7" is a better id than "7", which may be a student's.
    if (!start.ends_with("group-") && !start.ends_with("team-") &&
        is_shared([&](const std::string& name) { return name.starts_with(start); }))
      starts.push_back(start);
    if (is_shared([&](const std::string& name) { return name.ends_with(end); }))
      ends.push_back(end);
  }
  std::vector<std::string> best;
  std::tuple<std::ptrdiff_t, bool, std::size_t, std::size_t> best_merit;
  for (const std::string& start : starts) {
    for (const std::string& end : ends) {
      std::vector<std::string> ids(names.size());
      std::ranges::transform(names, ids.begin(), [&](const std::string& name) {
        return without_ends(name, start, end);
      });
      // With no ids to go by, only one end is cut, and of a lone name neither is.
      const bool is_usual =
          names.size() > 1 ? start.empty() || end.empty() : start.empty() && end.empty();
      const std::tuple merit(
          std::ranges::count_if(ids,
                                [&](const std::string& id) { return known.contains(lower(id)); }),
          is_usual, start.size(), end.size());
      if (!best.empty() && merit <= best_merit) continue;
      best = std::move(ids);
      best_merit = merit;
    }
  }
  return best;
}

}  // namespace buddylab
