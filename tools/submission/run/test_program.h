#pragma once

#include <set>
#include <string>
#include <string_view>

#include "support/files/temp_folder.h"
#include "tools/driver/wire.h"
#include "tools/submission/build/program.h"
#include "tools/submission/build/toolchain.h"
#include "tools/submission/inspect/backtrace.h"
#include "tools/submission/run/driver_session.h"

namespace buddylab {

// Compiles the header that has the name of the submission's main file once, for all the test
// programs that start by including it.
void precompile_header(const Program& program);

// What the compiler finds wrong with a test program when it has only the course's own headers, or
// an empty string.
std::string errors_without_submission(const Program& program, const std::string& name,
                                      std::string_view source);

// One of a course's test programs, linked with a submission. It has a folder of its own, so that
// the submission's headers cannot include one test while another is being compiled. Only one thread
// may use it at a time.
class TestProgram {
 public:
  // `name` is the file's name as __FILE__ will give it, and `driver` the bytes of program_driver.o.
  // Throws BuildError.
  TestProgram(const Program& program, const std::string& name, std::string_view source,
              std::string_view driver);

  // Runs it for at most `seconds` of CPU time.
  DriverExit run(double seconds) const;
  // What the submission does in it, with places as Program::instrument() knows them. It is empty if
  // there is no instrumented build.
  CallProfile profile(const wire::ProbeSettings& probe) const;

 private:
  // The path of a build, which is linked the first time that it is asked for.
  std::string path(Build build) const;
  DriverSession session(double seconds) const;

  const Program& program_;
  TempFolder folder_;
  bool is_cxx_;
  mutable std::set<Build> linked_;
};

}  // namespace buddylab
