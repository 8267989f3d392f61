#pragma once

#include <optional>
#include <string>
#include <vector>

namespace buddylab {

// A trusted program to run, such as git or sbatch. Students' code goes in a Sandbox instead.
struct ProgramCall {
  std::vector<std::string> arguments;  // The first is a full path.
  std::string input;
  std::optional<std::vector<std::string>> environment;  // By default, that of this process.
  // For a program that reads what a student made: it gets a minute, and files of up to 1 GiB.
  bool is_limited = false;
};

struct ProgramAnswer {
  bool has_succeeded;
  std::string output;
  std::string errors;
};

// Throws std::system_error if no process can be started.
ProgramAnswer call_program(const ProgramCall& call);

}  // namespace buddylab
