#pragma once

#include <string>

#include "golden/judge/info.h"
#include "golden/trace/trace.h"
#include "tools/compare/measure.h"
#include "tools/submission/build/program.h"

namespace buddylab {

// Measures a trace on a student's allocator, in the sandbox. `info` is how its virtual_info prints.
Measurement measure_submission(const std::string& name, const Program& program,
                               const InfoFormat& info, const Trace& original);

}  // namespace buddylab
