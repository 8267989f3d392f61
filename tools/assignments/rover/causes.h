#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/assignments/rover/verdict.h"
#include "tools/storm/action.h"

namespace buddylab::storm::rover {

// The kind of mistake behind a failure.
struct Cause {
  std::string id;
  std::string title;
  std::string hint;
  // The ids of broader mistakes that would explain this one. If a submission has one of them too,
  // the two are a single finding.
  std::vector<std::string> follows_from;
  // The kind of the earlier call that is to blame, where the failing step only reveals the mistake.
  std::optional<ActionKind> earlier_call;
};

// Names the cause from what went wrong, and from what provoked it.
Cause cause_of(const Failure& failure);

// The two halves of cause_of(), for a failure that was provoked and for one that was not.
Cause provoked_cause(const Failure& failure);
Cause plain_cause(const Failure& failure);

}  // namespace buddylab::storm::rover
