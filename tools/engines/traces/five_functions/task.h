#pragma once

#include "golden/judge/info.h"
#include "golden/model/model.h"
#include "support/text/template.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

// What a course's rubric has changed in the task.
struct FiveFunctionTask {
  Conventions conventions;
  InfoFormat info;
  bool allows_globals = false;
  bool marks_footprint = true;
};

// Reads what a course's rubric changes in the task of buddy or of a fit policy. Only the fits have
// `headers`. Throws InputError.
FiveFunctionTask read_five_function_task(const Rubric& own, bool has_headers);

// What TASK.md needs to know of that.
TemplateData task_values(const FiveFunctionTask& task);

}  // namespace buddylab
