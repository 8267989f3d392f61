#pragma once

#include <memory>
#include <set>
#include <span>
#include <string>

#include "golden/replay/ending.h"
#include "tools/driver/wire.h"
#include "tools/engines/data/definition.h"
#include "tools/engines/programs/expectations.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/findings/failure.h"
#include "tools/submission/build/program.h"
#include "tools/submission/inspect/backtrace.h"
#include "tools/submission/run/test_program.h"

namespace buddylab {

// One test program, built. It is the `record` of its check's Outcome.
struct BuiltTest {
  std::string name;  // Of its check.

  Expectations expectations;
  std::shared_ptr<TestProgram> program;
  double seconds;  // Its time limit.
};

// A test program that did not print, or end, as it should.
class ProgramFailure final : public Failure {
 public:
  ProgramFailure(const Definition& definition, const Program& built, BuiltTest test,
                 const Ending& end, const Expectations::Mismatch& mismatch);

  bool happens_again() const override;
  CallProfile watch(const wire::ProbeSettings& probe) const override;
  // A program cannot be shrunk, but a crash is named after its place.
  void shrink_and_name(const std::set<std::string>& known_causes) override;
  void find_lines(const Grading& grading, std::span<Failure* const> examples) override;

 private:
  BuiltTest test_;
  std::string function_;  // Where to look, if no line stands out.
};

}  // namespace buddylab
