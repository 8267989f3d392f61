#pragma once

#include <string>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "tools/engines/data/definition.h"
#include "tools/engines/traces/runner.h"
#include "tools/engines/traces/trace_check.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"

namespace buddylab {

// The checks of an assignment with judge = "buddy". `definition` must outlive them.
Plan buddy_course_plan(const Definition& definition, const Course& course);

// The rest is shared by the files of this folder.

// The rules for one submission, whose header may be its own.
RulesOf buddy_course_rules(const Definition& definition);

// A check of the group that `name` starts with, which is passed by getting some traces right.
CheckSpec buddy_course_check(const Definition& definition, const std::string& name,
                             std::string description, TracesOf traces,
                             const Conditions& conditions = {});

// In scripts.cc: short traces of one idea each.
std::vector<CheckSpec> buddy_script_checks(const Definition& definition);

// In generated.cc: random traces and sweeps, also as checks of the dump and the counters. And short
// traces that are the same for every seed; see blame_by_contrast().
std::vector<CheckSpec> buddy_generated_checks(const Definition& definition);
std::vector<Trace> buddy_course_samples(const Definition& definition, const Rules& rules);

// In stray_reads.cc: realloc reads nothing of another live block.
CheckSpec stray_read_check(const Definition& definition);

// In other_sizes.cc: the sizes that another part of the allocator serves.
std::vector<CheckSpec> other_size_checks(const Definition& definition, const Course& course);

}  // namespace buddylab
