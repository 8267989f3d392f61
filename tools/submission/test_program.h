#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "support/temp_folder.h"
#include "tools/submission/driver_session.h"
#include "tools/submission/object.h"
#include "tools/submission/program.h"
#include "tools/submission/toolchain.h"

namespace buddylab {

// Compiles the header that has the name of the submission's main file once, for all the test
// programs that start by including it.
void precompile_header(const Program& program);

// What the compiler finds wrong with a test program when it has only the course's own headers, or
// an empty string.
std::string errors_without_submission(const Program& program, const std::string& name,
                                      std::string_view source);

// One of a course's test programs, linked with a submission. It has a folder of its own, so that
// the submission's headers cannot include one test while another is being compiled.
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
  CallProfile profile() const;

 private:
  std::string link(Build build) const;

  const Program& program_;
  TempFolder folder_;
  bool is_cxx_;
  std::string executable_;
};

}  // namespace buddylab
