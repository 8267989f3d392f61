#pragma once

#include <memory>
#include <optional>

#include "golden/replay/ending.h"
#include "golden/transcript/cases.h"
#include "tools/assignments/adapted/definition.h"
#include "tools/assignments/adapted/programs/expectations.h"
#include "tools/grader/result.h"
#include "tools/submission/program.h"
#include "tools/submission/test_program.h"

namespace buddylab {

// One test program, and what became of it.
struct ProgramRun {
  Check* check;
  const Case* test;
  Expectations expectations;
  std::unique_ptr<TestProgram> program;  // Null if it was not built.
  Ending ending;
  std::optional<Expectations::Mismatch> mismatch;
};

// Gives each run that has a mismatch its cause, and the lines to blame.
void explain_programs(const Definition& definition, const Program& program, unsigned jobs,
                      std::vector<ProgramRun>& runs);

}  // namespace buddylab
