#pragma once

#include <memory>
#include <string>

#include "golden/judge/judge.h"
#include "golden/trace/builder.h"
#include "golden/trace/trace.h"
#include "tools/assignments/adapted/definition.h"
#include "tools/grader/assignment.h"
#include "tools/submission/program.h"

namespace buddylab {

// A submission as it is built for one policy and alignment, and the rules for its own headers.
class ExactBuild {
 public:
  // Throws BuildError, also if the types of the headers cannot be found.
  ExactBuild(const Definition& definition, const Definition::Edition& edition,
             const GradingContext& context);

  const Program& program() const { return *program_; }
  const Rules& rules() const { return rules_; }
  Geometry geometry() const { return geometry_; }
  // The trace with the init step of this build.
  Trace fitted(Trace trace) const;
  // The same for the text of some steps that come after init.
  Trace calls(const std::string& text) const {
    return fitted(parse_trace("init 0 0\n" + text, ""));
  }

 private:
  std::unique_ptr<Program> own_program_;  // Unless this is the build that the context has already.
  const Program* program_;
  Rules rules_;
  Geometry geometry_;
};

}  // namespace buddylab
