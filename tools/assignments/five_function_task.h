#pragma once

#include "golden/judge/info.h"
#include "golden/model/model.h"
#include "support/template.h"
#include "tools/grader/rubric.h"
#include "tools/grader/trace_checks/trace_assignment.h"

namespace buddylab {

// Reads what a course's rubric changes in the task of buddy or of a fit policy. Only the fits have
// `headers`. Throws InputError.
TraceAssignment::Task read_five_function_task(const Rubric& own, bool has_headers);

// What TASK.md needs to know of that.
TemplateData task_values(const TraceAssignment::Task& task);

}  // namespace buddylab
