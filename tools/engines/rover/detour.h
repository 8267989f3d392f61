#pragma once

// Every script allocates, writes, reads and frees on the way to what its check is about. A fault in
// one of those ordinary calls is charged to the basic checks. Any other check goes round it, by
// leaving out the call that fails, so that the fault costs only the checks that are about it.

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "golden/replay/ending.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/judge.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/engines/rover/storm/script_runner.h"
#include "tools/engines/rover/verdict.h"
#include "tools/grader/check_spec.h"

namespace buddylab::storm::rover {

// The checks of ordinary calls, which go round nothing.
const std::vector<std::string>& basic_checks();

// How a call went wrong. It is the `record` of the Outcome of a check that fails.
struct Symptom {
  ActionKind call;
  Violation violation;
  Ending::Kind ending;

  auto operator<=>(const Symptom&) const = default;
};
Symptom symptom_of(const ScriptFault& fault);

// The symptoms that the check `name` may go round. It must come after the basic checks. One that
// the rubric gives no marks has charged for nothing.
std::set<Symptom> charged_elsewhere(const Grading& grading, const std::string& name);

// Like find_failure(), but first takes out of `script` the calls that fail with a `charged`
// symptom. It never takes out most of the calls of one function, nor those on a block that is
// damaged, resized or misused: the check would be passed without having been tried.
std::optional<ScriptFault> find_own_failure(const ScriptRunner& runner, Script& script,
                                            bool judges_room, const std::set<Symptom>& charged);

}  // namespace buddylab::storm::rover
