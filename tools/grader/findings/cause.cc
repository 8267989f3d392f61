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

Cause cause_of_stop(const Ending& ending, std::string_view function) {
  return cause_about(ending.kind == Ending::Kind::kTimedOut  ? CauseKey("hang-in-{}")
                     : ending.kind == Ending::Kind::kFlooded ? CauseKey("flood-in-{}")
                     : ending.kind == Ending::Kind::kExited  ? CauseKey("exit-in-{}")
                                                             : CauseKey("crash-in-{}"),
                     function);
}

}  // namespace buddylab
