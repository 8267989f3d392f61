#pragma once

// Decides whether a script fails its check, so that a mistake is charged where it belongs.
//
// Many scripts provoke the allocator, with damage or a bad call (see ScriptLine::provokes). The
// control of such a script is the same script without those steps. What goes wrong in the control
// too is not the provocation's doing.

#include <optional>

#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/judge.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/engines/rover/storm/script_runner.h"

namespace buddylab::storm::rover {

struct ScriptFault {
  Script script;  // It ends with the step that went wrong.
  ScriptResult result;
  // Whether that step is a bad call, or goes right in the control.
  bool is_provoked = false;

  const Action& call() const { return script.steps.back().action; }
};

// Runs a script and returns its failure, if it has one.
//   1. A refusal after a provocation is forgiven if the control has it too, and the script is run
//      again to judge the rest. So is a write outside the heap. Other checks charge for those.
//      Any other fault of the control is reported in place of the script's.
//   2. If `judges_room`, an allocation that the script lets fail must succeed if the control's
//   does.
//   3. A script with a Guard fails only by a crash that needs the guard, or if it cannot get a
//   block.
std::optional<ScriptFault> find_failure(const ScriptRunner& runner, Script script,
                                        bool judges_room);

}  // namespace buddylab::storm::rover
