#pragma once

#include <string>
#include <vector>

#include "support/text/template.h"
#include "tools/engines/rover/checks/checks.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab::storm::rover {

// What a course's rubric has changed in the rover's task. docs/rover.md explains the keys.
struct RoverTask {
  enum class ShortWrites { kRequired, kRefused, kEither };
  enum class LongReads { kRefused, kCut, kEither };

  ShortWrites short_writes = ShortWrites::kRequired;
  LongReads long_reads = LongReads::kRefused;
  bool realloc_is_extra = false;
  bool stats_are_extra = false;

  // What TASK.md needs to know of it.
  TemplateData values() const;
  // The checks that are about nothing but an extra. They have no weight unless a rubric gives one.
  std::vector<std::string> checks_of_extras() const;
  // The check as this task sets it.
  ScriptedCheck apply_to(ScriptedCheck check) const;
};

// Throws InputError.
RoverTask read_rover_task(const Rubric& own);

}  // namespace buddylab::storm::rover
