#include "tools/grader/findings/cause.h"

#include <sstream>
#include <utility>

#include "support/text/text.h"

namespace buddylab {

Cause cause(CauseKey key, std::string hint) { return cause_about(key, "", std::move(hint)); }

Cause cause_about(CauseKey key, std::string_view subject, std::string hint) {
  const auto filled = [&](std::string_view text) {
    return replace_all(std::string(text), "{}", subject);
  };
  Cause found{filled(key.entry.id()), filled(key.entry.heading),
              hint.empty() ? filled(key.entry.hint) : std::move(hint), key.is_symptom};
  std::istringstream ids{std::string(key.entry.follows_from)};
  for (std::string id; ids >> id;) found.follows_from.push_back(id);
  return found;
}

}  // namespace buddylab
