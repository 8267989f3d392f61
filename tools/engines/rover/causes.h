#pragma once

#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/verdict.h"
#include "tools/grader/findings/cause.h"

namespace buddylab::storm::rover {

// Names the cause from what went wrong, and from what provoked it.
Cause cause_of(const ScriptFault& failure);

// `found`, where the failing step only reveals the mistake, and the last call of this kind made it.
Cause blamed_on(Cause found, const ScriptFault& failure, ActionKind kind);

// The two halves of cause_of(), for a failure that was provoked and for one that was not.
Cause provoked_cause(const ScriptFault& failure);
Cause plain_cause(const ScriptFault& failure);

}  // namespace buddylab::storm::rover
